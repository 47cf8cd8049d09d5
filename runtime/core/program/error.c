#include "runtime/core/program/error.h"

#include <stdarg.h>
#include <stdio.h>

#include "runtime/core/json/writer.h"
#include "runtime/core/program/context.h"
#include "runtime/core/value/array.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/string.h"

// How much of a value's text is shown. The first two are as in jq's messages.
enum { BRIEF_EXCERPT = 14, LONG_EXCERPT = 29, LINE_EXCERPT = 60 };

__thread jq_context jq_this_thread = {.error = {JQ_INTERNAL, 0}};

// A target that no frame has, so that the failure passes through them all.
static const char outside_the_program;

jq_value jq_raise(jq_value error) {
  jq_this_thread.error = error;
  jq_this_thread.error_span = (jq_span){0, 0};
  return jq_failed();
}

static void append_excerpt(jq_buffer* out, jq_value value, size_t limit) {
  size_t start = out->length;
  jq_write_prefix(out, value, limit + 1);
  if (out->length - start <= limit) return;
  out->length = start + limit - strlen("...");
  jq_buffer_print(out, "...");
}

static void append_value(jq_buffer* out, char directive, jq_value value) {
  if (directive == 'K' || directive == 'V') jq_buffer_print(out, jq_kind_name(jq_kind_of(value)));
  if (directive == 'V') jq_buffer_print(out, " (");
  if (directive == 'V' || directive == 'B') append_excerpt(out, value, BRIEF_EXCERPT);
  if (directive == 'V') jq_buffer_push(out, ')');
  if (directive == 'D') append_excerpt(out, value, LONG_EXCERPT);
  if (directive == 'L') append_excerpt(out, value, LINE_EXCERPT);
  if (directive == 'S') jq_buffer_append(out, jq_string_text(&value).bytes, jq_string_length(value));
}

jq_value jq_raisef(const char* format, ...) {
  jq_buffer message = jq_scratch();
  va_list arguments;
  va_start(arguments, format);
  for (const char* cursor = format; *cursor; cursor++) {
    bool is_directive = *cursor == '%';
    cursor += is_directive;
    if (!is_directive || *cursor == '%') {
      jq_buffer_push(&message, *cursor);
    } else if (*cursor == 's') {
      jq_buffer_print(&message, va_arg(arguments, const char*));
    } else if (*cursor == 'd') {
      char digits[sizeof "-2147483648"];
      jq_buffer_append(&message, digits, snprintf(digits, sizeof digits, "%d", va_arg(arguments, int)));
    } else {
      append_value(&message, *cursor, va_arg(arguments, jq_value));
    }
  }
  va_end(arguments);
  // An excerpt may end inside a character.
  jq_value error = jq_string_repaired(message.bytes, message.length);
  jq_scratch_discard(&message);
  return jq_raise(error);
}

jq_value jq_abandon(jq_value error) {
  jq_this_thread.target = &outside_the_program;
  return jq_raise(error);
}

bool jq_is_abandoning(void) { return jq_this_thread.target == &outside_the_program; }

bool jq_postpone_if_large(size_t bytes) {
  enum { LARGE = 64 << 10 };
  bool postpones = bytes > LARGE && jq_this_thread.host && jq_this_thread.host->is_speculative;
  if (postpones) jq_abandon(jq_null());
  return postpones;
}

jq_value jq_halt(int status) {
  jq_this_thread.halted = true;
  jq_this_thread.halt_status = status;
  return jq_abandon(jq_absent());
}

jq_value jq_take_error(void) {
  jq_value error = jq_this_thread.error;
  jq_this_thread.error = jq_absent();
  jq_this_thread.target = NULL;
  return error;
}

jq_value jq_hold_error(jq_value error) {
  jq_span span = jq_this_thread.error_span;
  jq_value held = jq_array_of((jq_value[]){error, jq_number(span.begin), jq_number(span.end)}, 3);
  held.head |= JQ_ARRAY_HOLDS_ERROR;
  return held;
}

jq_value jq_raise_held(jq_value held) {
  const jq_value* parts = jq_array_items(held);
  jq_raise(jq_retain(parts[0]));
  jq_this_thread.error_span = (jq_span){(uint32_t)jq_number_value(parts[1]), (uint32_t)jq_number_value(parts[2])};
  jq_release(held);
  return jq_failed();
}
