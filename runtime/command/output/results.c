#include "runtime/command/output/results.h"

#include "runtime/command/output/folder.h"
#include "runtime/command/output/packet.h"
#include "runtime/core/program/error.h"
#include "runtime/core/value/object.h"
#include "runtime/library/ops/construct.h"

enum { RECORD_SEPARATOR = 0x1E, WORTH_DRAINING = 1 << 20 };

jq_result_format jq_result_format_of(const jq_options* options, const jq_palette* palette) {
  jq_style style = options->style;
  if (options->output_format != JQ_OUTPUT_JSON) palette = NULL;
  style.palette = palette;
  bool is_plain = !palette && !style.ascii && !style.sort_keys && !options->reading.seq && !options->nul_output;
  return (jq_result_format){.style = style,
                            .is_raw = options->raw_output,
                            .is_sequence = options->reading.seq,
                            .refuses_nul = options->nul_output && !style.ascii,
                            .has_packets = jq_makes_packets(options),
                            .is_split = options->split_folder != NULL,
                            .takes_templates = is_plain,

                            .copies_views = is_plain && !style.pretty && !jq_makes_packets(options),
                            .splices_text = !jq_makes_packets(options),
                            .has_ending = options->nul_output || !options->join_output,
                            .ending = options->nul_output ? '\0' : '\n',
                            .rows = jq_row_format_of(options)};
}

static void write_json_result(jq_buffer* out, jq_value result, const jq_result_format* format) {
  if (!format->is_raw || !jq_is(result, JQ_STRING)) {
    if (format->is_sequence) jq_buffer_push(out, RECORD_SEPARATOR);
    jq_write_json(out, result, &format->style);
  } else if (JQ_UNLIKELY(format->style.ascii)) {
    jq_write_json(out, result, &(jq_style){.ascii = true});
  } else {
    jq_buffer_append(out, jq_string_text(&result).bytes, jq_string_length(result));
  }
  if (format->has_ending) jq_buffer_push(out, format->ending);
}

static bool is_string(const jq_template* result) {
  if (!jq_is_hole(result->skeleton)) return jq_is_absent(result->skeleton);
  jq_value value = result->values[0];
  return jq_is_unread(value) ? jq_node_kind(jq_unread_node(value)) == JQ_STRING : jq_is(value, JQ_STRING);
}

static void write_json_template(jq_buffer* out, const jq_template* result, const jq_result_format* format) {
  if (format->is_raw && is_string(result)) {
    jq_write_parts(out, result->values, result->count);
  } else if (jq_is_absent(result->skeleton)) {
    jq_value string = jq_build_template(result);
    jq_write_compact(out, string);
    jq_release(string);
  } else {
    jq_write_skeleton(out, result->skeleton, result->values, &format->style);
  }
  if (format->has_ending) jq_buffer_push(out, format->ending);
}

static bool has_rows(const jq_result_format* format) { return format->rows.cells.format != JQ_OUTPUT_JSON; }

// These return null, or raise an error.

static jq_value check_rows(jq_value value) {
  static const char message[] = "--output-format takes objects, or arrays of them, not %s%V";
  if (!jq_is_container(value)) return jq_raisef(message, "", value);
  jq_value outcome = jq_null();
  for (uint32_t i = 0; jq_is(value, JQ_ARRAY) && i < jq_size(value) && !jq_is_failed(outcome); i++) {
    jq_value element = jq_array_get(value, i);
    if (!jq_is(element, JQ_OBJECT)) outcome = jq_raisef(message, "an array with ", element);
    jq_release(element);
  }
  return outcome;
}

static jq_value check_value(jq_value value, const jq_result_format* format) {
  if (has_rows(format)) return check_rows(value);
  bool has_nul = format->refuses_nul && jq_is(value, JQ_STRING) &&
                 memchr(jq_string_text(&value).bytes, '\0', jq_string_length(value));
  return has_nul ? jq_raisef("Cannot dump a string containing NUL with --raw-output0 option") : jq_null();
}

static jq_value check_name(jq_value name) {
  if (!jq_is(name, JQ_STRING)) return jq_raisef("--split-into takes a string as the name of a file, not %V", name);
  const char* fault = jq_fault_of_name(jq_string_text(&name));
  if (!fault) return jq_null();
  // Only escapes keep a stranger's text from acting on the terminal.
  enum { LONGEST_SHOWN = 80 };
  jq_buffer shown = jq_scratch();
  jq_write_json(&shown, name, &(jq_style){.ascii = true});
  if (shown.length > LONGEST_SHOWN)
    shown.length = (char*)mempcpy(shown.bytes + LONGEST_SHOWN - 3, "...", 3) - shown.bytes;
  jq_buffer_push(&shown, '\0');
  jq_raisef("--split-into refuses the name %s, which %s", shown.bytes, fault);
  jq_scratch_discard(&shown);
  return jq_failed();
}

static jq_value check_pair(jq_value pair, const jq_result_format* format) {
  if (!jq_is(pair, JQ_ARRAY) || jq_size(pair) != 2)
    return jq_raisef("--split-into takes results of the form [NAME, VALUE], not %V", pair);
  jq_value name = jq_array_get(pair, 0), value = jq_array_get(pair, 1);
  jq_value outcome = jq_is_failed(check_name(name)) ? jq_failed() : check_value(value, format);
  jq_release(name);
  jq_release(value);
  return outcome;
}

jq_value jq_refusal(jq_value result, const jq_result_format* format) {
  return jq_is_failed(format->is_split ? check_pair(result, format) : check_value(result, format)) ? jq_take_error()
                                                                                                   : jq_null();
}

static jq_value part_of(const jq_template* result, jq_value part) {
  return jq_is_hole(part) ? result->values[part.body] : part;
}

bool jq_template_fits_packet(const jq_template* result, const jq_result_format* format) {
  jq_value value = result->skeleton;
  if (format->is_split) {
    if (!jq_is(value, JQ_ARRAY) || jq_size(value) != 2) return false;
    jq_value name = part_of(result, jq_array_items(value)[0]);
    bool is_unread = jq_is_plain_unread(name, JQ_STRING);
    if (!is_unread && !jq_is(name, JQ_STRING)) return false;
    if (jq_fault_of_name(is_unread ? jq_unread_text(name) : jq_string_text(&name))) return false;
    value = jq_array_items(value)[1];
  }
  return !has_rows(format) || jq_is(part_of(result, value), JQ_OBJECT);
}

// `value` is a skeleton if there are `holes`. A packet's header is written last, so the buffer may drain only between
// two.
static void write_packet(jq_buffer* out, jq_text name, jq_value value, const jq_value* holes,
                         const jq_result_format* format) {
  void (*drain)(jq_buffer*) = out->drain;
  if (drain && out->length >= WORTH_DRAINING) drain(out);
  out->drain = NULL;
  if (has_rows(format)) {
    jq_write_row(out, name, value, holes, &format->rows);
  } else {
    size_t start = jq_begin_packet(out, name);
    holes ? write_json_template(out, &(jq_template){value, holes}, format) : write_json_result(out, value, format);
    jq_end_packet(out, start, (jq_packet_header){name.length});
  }
  out->drain = drain;
}

// Consumes `value`.
static void write_packets(jq_buffer* out, jq_text name, jq_value value, const jq_result_format* format) {
  bool has_many = has_rows(format) && jq_is(value, JQ_ARRAY);
  if (!has_many) write_packet(out, name, value, NULL, format);
  for (uint32_t i = 0; has_many && i < jq_size(value); i++) write_packets(out, name, jq_array_get(value, i), format);
  jq_release(value);
}

void jq_write_any_result(jq_buffer* out, jq_value result, const jq_result_format* format) {
  if (JQ_LIKELY(!format->has_packets)) return write_json_result(out, result, format);
  if (!format->is_split) return write_packets(out, (jq_text){0}, jq_retain(result), format);
  jq_value name = jq_array_get(result, 0);
  write_packets(out, jq_string_text(&name), jq_array_get(result, 1), format);
  jq_release(name);
}

void jq_write_any_template(jq_buffer* out, const jq_template* result, const jq_result_format* format) {
  if (JQ_LIKELY(!format->has_packets)) return write_json_template(out, result, format);
  jq_value value = result->skeleton, name = jq_empty_string();
  if (format->is_split) {
    name = part_of(result, jq_array_items(value)[0]);
    value = jq_array_items(value)[1];
  }
  jq_text text = jq_is_unread(name) ? jq_unread_text(name) : jq_string_text(&name);
  jq_is_hole(value) ? write_packets(out, text, jq_decoded(part_of(result, value)), format)
                    : write_packet(out, text, value, result->values, format);
}
