// Checking numbers against JSON's grammar. `text` must be padded, and hold a byte that ends the number.
#pragma once

#include "runtime/json/bytes.h"
#include "runtime/value/view.h"

// One bit for each of sixteen bytes that is not a digit, and all the bits above those.
static inline unsigned jq_non_digit_bits(const char* text) {
  return ~jq_lane_bits((jq_lanes)((jq_unsigned_lanes)jq_load_lanes(text) - '0' < 10));
}

static inline size_t jq_count_digits(const char* text) {
  size_t count = 0, more = 0;
  do {
    more = __builtin_ctz(jq_non_digit_bits(text + count));
    count += more;
  } while (more == JQ_LANES);
  return count;
}

// jq prints a number that starts like this with an exponent, unless it ends here.
static inline bool jq_is_tiny_number(const char* text) { return memcmp(text, "0.000000", strlen("0.000000")) == 0; }

// Whether `text`, which starts with a digit, has `length` bytes of a short integer or fraction that jq prints as it is.
static inline bool jq_is_simple_number(const char* text, size_t length) {
  unsigned others = jq_non_digit_bits(text);
  size_t integer = __builtin_ctz(others);
  if (JQ_UNLIKELY((*text == '0') & (integer > 1))) return false;
  if (integer == length) return true;
  return text[integer] == '.' && (size_t)__builtin_ctz(others & (others - 1)) == length && integer + 1 < length &&
         !jq_is_tiny_number(text);
}

// The length of the number that `text` starts with, or 0. Adds JQ_NODE_RESPELT to `*flags` where it may apply.
static inline size_t jq_measure_number(const char* text, unsigned* flags) {
  const char* cursor = text + (*text == '-');
  size_t digits = jq_count_digits(cursor);
  if (digits == 0 || (digits > 1 && *cursor == '0')) return 0;
  if (jq_is_tiny_number(cursor)) *flags |= JQ_NODE_RESPELT;
  cursor += digits;
  if (*cursor == '.') {
    digits = jq_count_digits(++cursor);
    if (digits == 0) return 0;
    cursor += digits;
  }
  if (*cursor == 'e' || *cursor == 'E') {
    *flags |= JQ_NODE_RESPELT;
    cursor += cursor[1] == '-' || cursor[1] == '+' ? 2 : 1;
    digits = jq_count_digits(cursor);
    if (digits == 0) return 0;
    cursor += digits;
  }
  return cursor - text;
}
