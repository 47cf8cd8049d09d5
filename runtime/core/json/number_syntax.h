// Checking numbers against JSON's grammar. `text` must be padded, and hold a byte that ends the number.
#pragma once

#include "runtime/core/base/bytes.h"

// Counts up to sixteen.
JQ_ALWAYS_INLINE size_t jq_count_some_digits(const char* text) {
  // Moves the digits to the bottom of the signed range.
  jq_lanes shifted = (jq_lanes)((jq_unsigned_lanes)jq_load_lanes(text) + (0x80 - '0'));
  return __builtin_ctz(jq_lane_bits(shifted > INT8_MIN + 9) | 1U << JQ_LANES);
}

JQ_ALWAYS_INLINE size_t jq_count_digits(const char* text) {
  size_t count = jq_count_some_digits(text);
  for (size_t more = count; JQ_UNLIKELY(more == JQ_LANES); count += more)
    more = jq_count_some_digits(jq_opaque(text + count));
  return count;
}

// The end of the digits and any fraction that `text` starts with, or NULL if they are not JSON's. `text` starts with a
// digit.
JQ_ALWAYS_INLINE const char* jq_skip_mantissa(const char* text) {
  size_t digits = jq_count_digits(text);
  if (JQ_UNLIKELY(*jq_opaque(text) == '0' && digits > 1)) return NULL;
  text += digits;
  if (*text != '.') return text;
  digits = jq_count_digits(++text);
  return digits > 0 ? text + digits : NULL;
}

// The end of any exponent that `text` starts with, or NULL if it lacks digits.
static inline const char* jq_skip_exponent(const char* text) {
  if (*text != 'e' && *text != 'E') return text;
  text += text[1] == '-' || text[1] == '+' ? 2 : 1;
  size_t digits = jq_count_digits(text);
  return digits > 0 ? text + digits : NULL;
}

// jq prints a number that starts like this with an exponent, unless it ends here.
JQ_ALWAYS_INLINE bool jq_is_tiny_number(const char* text) { return memcmp(text, "0.000000", strlen("0.000000")) == 0; }

// The end of the NaN or infinity that `text` starts with, as Python, Java and C print them, or NULL. The exact reader
// knows more spellings. `text` is past any sign.
static inline const char* jq_skip_named_number(const char* text) {
  if (memcmp(text, "NaN", 3) == 0 || memcmp(text, "nan", 3) == 0) return text + 3;
  if (memcmp(text, "Infinity", 8) == 0) return text + 8;
  return memcmp(text, "inf", 3) == 0 ? text + 3 : NULL;
}
