// The builtins that read input, write to standard error, halt, or look at modules.
#include <limits.h>

#include "runtime/core/json/writer.h"
#include "runtime/core/program/context.h"
#include "runtime/core/program/error.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/object.h"
#include "runtime/library/builtins/primitives.h"

jq_value jq_op_next_input(jq_value unused) {
  (void)unused;
  return jq_this_thread.host->input(jq_this_thread.host);
}

jq_value jq_op_input_line_number(jq_value unused) {
  (void)unused;
  return jq_this_thread.host->line_number(jq_this_thread.host);
}

jq_value jq_op_input_filename(jq_value unused) {
  (void)unused;
  return jq_this_thread.host->filename(jq_this_thread.host);
}

jq_value jq_op_input_prefix(jq_value unused) {
  (void)unused;
  jq_host* host = jq_this_thread.host;
  return host->prefix ? host->prefix(host) : jq_empty_string();
}

static void report(jq_buffer* scratch) {
  jq_this_thread.host->report(jq_this_thread.host, (jq_text){scratch->bytes, scratch->length});
  jq_scratch_discard(scratch);
}

jq_value jq_op_debug(jq_value input) {
  static const jq_style plain = {0};
  const jq_style* style = jq_this_thread.host->debug_style;
  jq_value items[] = {jq_string_from_c("DEBUG:"), jq_retain(input)};
  jq_value message = jq_array_of(items, 2);
  jq_buffer text = jq_scratch();
  jq_write_json(&text, message, style ? style : &plain);
  jq_buffer_push(&text, '\n');
  jq_release(message);
  report(&text);
  return input;
}

// Reports a string as it is, and anything else as JSON followed by `ending`.
static void report_value(jq_value value, const char* ending) {
  jq_buffer text = jq_scratch();
  if (jq_is(value, JQ_STRING)) {
    jq_buffer_append(&text, jq_string_text(&value).bytes, jq_string_length(value));
  } else {
    jq_write_compact(&text, value);
    jq_buffer_print(&text, ending);
  }
  report(&text);
}

jq_value jq_op_stderr(jq_value input) {
  report_value(input, "");
  return input;
}

jq_value jq_op_halt(jq_value unused) {
  (void)unused;
  return jq_halt(0);
}

jq_value jq_op_halt_error(jq_value input, jq_value status) {
  if (!jq_is(status, JQ_NUMBER)) return jq_raisef("%V halt_error/1: number required", input);
  if (!jq_is(input, JQ_NULL)) report_value(input, "\n");
  double number = jq_number_value(status);
  return jq_halt(number >= -INT_MAX && number <= INT_MAX ? (int)number : 0);
}

// `known` describes the modules that the program names, for an executable, which has no parser.
jq_value jq_op_module_metadata(jq_value name, jq_value search_list, jq_value known) {
  if (!jq_is(name, JQ_STRING)) return jq_raisef("modulemeta input module name must be a string");
  jq_module_reader* modules = jq_this_thread.modules;
  jq_value metadata = modules ? modules->read(modules, name, search_list) : jq_object_get_or(known, name, jq_absent());
  if (jq_is_absent(metadata)) return jq_raisef("module not found: %S", name);
  if (!jq_is(metadata, JQ_STRING)) return metadata;
  jq_this_thread.host->report(jq_this_thread.host, jq_string_text(&metadata));
  return jq_null();
}
