// Taking strings apart, and putting them together.
#include "runtime/library/ops/split.h"
#include "runtime/core/base/bytes.h"
#include "runtime/core/json/writer.h"
#include "runtime/core/program/error.h"
#include "runtime/core/text/utf8.h"
#include "runtime/core/value/object.h"
#include "runtime/library/builtins/primitives.h"
#include "runtime/library/builtins/support.h"
#include "runtime/library/reuse/characters.h"

jq_value jq_op_split(jq_value string, jq_value separator) {
  if (!jq_is(string, JQ_STRING) || !jq_is(separator, JQ_STRING)) {
    return jq_raisef("split input and separator must be strings");
  }
  return jq_string_split(string, separator);
}

static void append_string(jq_buffer* out, jq_value string) {
  jq_text text = jq_string_text(&string);
  jq_copy(jq_buffer_reserve(out, text.length), text.bytes, text.length);
  out->length += text.length;
}

// jq joins by adding, so the error is that of adding `operand` to the text so far. Consumes both.
static jq_value fail_to_join(jq_buffer* joined, jq_value operand) {
  jq_value failure = jq_op_plus(jq_scratch_to_string(joined), operand);
  jq_release(operand);
  return failure;
}

// The result of joining a built array of strings, if it is short enough to be formed in registers, or else absent.
static jq_value join_short(jq_value parts, jq_value separator) {
  if (!jq_is(parts, JQ_ARRAY) || jq_is_view(parts) || !jq_is_short_string(separator)) return jq_absent();
  jq_value joined = jq_empty_string();
  for (uint32_t i = 0; i < jq_size(parts); i++) {
    jq_value part = jq_array_items(parts)[i], before = i > 0 ? separator : jq_empty_string();
    if (!jq_is_short_string(part) ||
        jq_string_length(joined) + jq_string_length(before) + jq_string_length(part) > JQ_SHORT_STRING) {
      return jq_absent();
    }
    joined = jq_string_concat(jq_string_concat(joined, before), part);
  }
  return joined;
}

jq_value jq_op_join(jq_value parts, jq_value separator) {
  if (!jq_is_container(parts)) return jq_op_child_count(parts);
  jq_value short_result = join_short(parts, separator);
  if (!jq_is_absent(short_result)) return short_result;
  jq_buffer joined = jq_scratch();
  for (uint32_t i = 0; i < jq_size(parts); i++) {
    if (i > 0 && !jq_is(separator, JQ_NULL)) {
      if (!jq_is(separator, JQ_STRING)) return fail_to_join(&joined, jq_retain(separator));
      append_string(&joined, separator);
    }
    jq_value part = jq_value_at(parts, i);
    if (jq_is_container(part)) return fail_to_join(&joined, part);
    if (jq_is(part, JQ_STRING)) {
      append_string(&joined, part);
    } else if (!jq_is(part, JQ_NULL)) {
      jq_write_compact(&joined, part);
    }
    jq_release(part);
  }
  return jq_scratch_to_string(&joined);
}

jq_value jq_op_explode(jq_value string) {
  if (!jq_is(string, JQ_STRING)) return jq_raisef("explode input must be a string");
  jq_text text = jq_string_text(&string);
  jq_value code_points = jq_array_with_capacity(jq_character_count(string));
  for (const char* cursor = text.bytes; cursor < text.bytes + text.length;) {
    uint32_t code_point = (uint8_t)*cursor < 0x80 ? (uint8_t)*cursor++ : jq_utf8_next(&cursor);
    code_points = jq_array_push(code_points, jq_number(code_point));
  }
  return code_points;
}

static uint32_t to_code_point(double number) {
  int32_t code = jq_truncate_to_int32(number);
  bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  return code < 0 || code > JQ_MAX_CODE_POINT || surrogate ? JQ_REPLACEMENT_CHARACTER : (uint32_t)code;
}

jq_value jq_op_implode(jq_value code_points) {
  if (!jq_is(code_points, JQ_ARRAY)) return jq_raisef("implode input must be an array");
  jq_buffer out = jq_scratch();
  for (uint32_t i = 0; i < jq_size(code_points); i++) {
    jq_value code = jq_array_get(code_points, i);
    if (!jq_is(code, JQ_NUMBER) || __builtin_isnan(jq_number_value(code))) {
      jq_scratch_discard(&out);
      jq_raisef("%V can't be imploded, unicode codepoint needs to be numeric", code);
      jq_release(code);
      return jq_failed();
    }
    char* end = jq_buffer_reserve(&out, 4);
    out.length += jq_utf8_encode(to_code_point(jq_number_value(code)), end);
    jq_release(code);
  }
  return jq_scratch_to_string(&out);
}

static bool is_byte(jq_value value) {
  double number = jq_is(value, JQ_NUMBER) ? jq_number_value(value) : -1;
  return number >= 0 && number <= UINT8_MAX && number == (uint8_t)number;
}

// A string is text already: journald writes a field as one or the other, depending on what it holds.
jq_value jq_op_frombytes(jq_value bytes) {
  if (jq_is(bytes, JQ_STRING)) return jq_retain(bytes);
  if (!jq_is(bytes, JQ_ARRAY)) return jq_raisef("%V is not an array of bytes", bytes);
  jq_buffer out = jq_scratch();
  for (uint32_t i = 0; i < jq_size(bytes); i++) {
    jq_value byte = jq_array_get(bytes, i);
    if (!is_byte(byte)) {
      jq_scratch_discard(&out);
      jq_raisef("%V is not a byte: frombytes needs whole numbers from 0 to 255", byte);
      jq_release(byte);
      return jq_failed();
    }
    jq_buffer_push(&out, (char)(uint8_t)jq_number_value(byte));
    jq_release(byte);
  }
  jq_value text = jq_string_repaired(out.bytes, out.length);
  jq_scratch_discard(&out);
  return text;
}
