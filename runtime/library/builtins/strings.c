// Prefixes, suffixes, surrounding space and letter case.
#include "runtime/core/program/error.h"
#include "runtime/core/text/utf8.h"
#include "runtime/core/value/string.h"
#include "runtime/library/builtins/primitives.h"

static bool are_strings(jq_value a, jq_value b) { return jq_is(a, JQ_STRING) && jq_is(b, JQ_STRING); }

static bool starts_with(jq_value string, jq_value prefix) {
  jq_text text = jq_string_text(&string);
  jq_text start = jq_string_text(&prefix);
  return start.length <= text.length && memcmp(text.bytes, start.bytes, start.length) == 0;
}

static bool ends_with(jq_value string, jq_value suffix) {
  jq_text text = jq_string_text(&string);
  jq_text end = jq_string_text(&suffix);
  return end.length <= text.length && memcmp(text.bytes + text.length - end.length, end.bytes, end.length) == 0;
}

jq_value jq_op_startswith(jq_value string, jq_value prefix) {
  if (!are_strings(string, prefix)) return jq_raisef("startswith() requires string inputs");
  return jq_bool(starts_with(string, prefix));
}

jq_value jq_op_endswith(jq_value string, jq_value suffix) {
  if (!are_strings(string, suffix)) return jq_raisef("endswith() requires string inputs");
  return jq_bool(ends_with(string, suffix));
}

jq_value jq_op_ltrimstr(jq_value string, jq_value prefix) {
  if (!are_strings(string, prefix) || !starts_with(string, prefix)) return jq_retain(string);
  return jq_string_slice(string, jq_string_length(prefix), jq_string_length(string));
}

jq_value jq_op_rtrimstr(jq_value string, jq_value suffix) {
  if (!are_strings(string, suffix) || !ends_with(string, suffix)) return jq_retain(string);
  return jq_string_slice(string, 0, jq_string_length(string) - jq_string_length(suffix));
}

// Unicode's White_Space property.
static bool is_space(uint32_t code) {
  if (code < 0x80) return code == ' ' || (code >= '\t' && code <= '\r');
  return code == 0x85 || code == 0xA0 || code == 0x1680 || (code >= 0x2000 && code <= 0x200A) || code == 0x2028 ||
         code == 0x2029 || code == 0x202F || code == 0x205F || code == 0x3000;
}

static size_t skip_leading_space(jq_text text) {
  size_t start = 0;
  for (const char* cursor = text.bytes; start < text.length && is_space(jq_utf8_next(&cursor));) {
    start = (size_t)(cursor - text.bytes);
  }
  return start;
}

static size_t skip_trailing_space(jq_text text, size_t start) {
  size_t end = text.length;
  while (end > start) {
    size_t last = end - 1;
    while (jq_utf8_is_continuation(text.bytes[last])) last--;
    const char* cursor = text.bytes + last;
    if (!is_space(jq_utf8_next(&cursor))) break;
    end = last;
  }
  return end;
}

static jq_value trim(jq_value string, bool leading, bool trailing) {
  if (!jq_is(string, JQ_STRING)) return jq_raisef("trim input must be a string");
  jq_text text = jq_string_text(&string);
  size_t start = leading ? skip_leading_space(text) : 0;
  return jq_string_slice(string, start, trailing ? skip_trailing_space(text, start) : text.length);
}

jq_value jq_op_trim(jq_value string) { return trim(string, true, true); }
jq_value jq_op_ltrim(jq_value string) { return trim(string, true, false); }
jq_value jq_op_rtrim(jq_value string) { return trim(string, false, true); }

// Changes the case of those of eight bytes that are among the 26 letters from `first`.
static uint64_t flip_letters(uint64_t bytes, char first) {
  const uint64_t each = 0x0101010101010101;
  uint64_t low_bits = bytes & 0x7F * each;
  uint64_t from_first = low_bits + (0x80 - first) * each;
  uint64_t past_last = low_bits + (0x80 - first - 26) * each;
  return bytes ^ (from_first & ~past_last & ~bytes & 0x80 * each) >> 2;
}

// Flips the case of the letters from `first`. jq's error for another kind of value is that of `explode`.
static jq_value change_case(jq_value string, char first) {
  if (!jq_is(string, JQ_STRING)) return jq_op_explode(string);
  // Neither the tag nor the length of a short string is a letter.
  if (jq_is_short_string(string)) return jq_make(flip_letters(string.head, first), flip_letters(string.body, first));
  jq_text text = jq_string_text(&string);
  jq_buffer out = jq_scratch();
  char* changed = jq_buffer_reserve(&out, text.length);
  for (size_t next = 0; next < text.length; next += sizeof(uint64_t)) {
    uint64_t bytes;
    size_t at = next + sizeof bytes <= text.length ? next : text.length - sizeof bytes;
    memcpy(&bytes, text.bytes + at, sizeof bytes);
    bytes = flip_letters(bytes, first);
    memcpy(changed + at, &bytes, sizeof bytes);
  }
  out.length = text.length;
  return jq_scratch_to_string(&out);
}

jq_value jq_op_ascii_downcase(jq_value string) { return change_case(string, 'A'); }
jq_value jq_op_ascii_upcase(jq_value string) { return change_case(string, 'a'); }
