// Printing numbers.
#include <float.h>
#include <math.h>

#include "runtime/core/base/bytes.h"
#include "runtime/core/text/digits.h"
#include "runtime/core/text/doubles.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/number_text.h"

enum {
  MOST_LEADING_ZEROS = 3,  // With more zeros than these, jq prints a double with an exponent.
  MOST_TRAILING_ZEROS = 15,
};

// Below this, a decimal has at most JQ_SHORT_LITERAL_DIGITS digits, and is the only such one that reads as its double.
static const double short_limit = 1e15;

static char* put_word(char* cursor, uint64_t digits, unsigned skipped) {
  digits = (digits | JQ_ZERO_DIGITS) >> 8 * skipped;
  memcpy(cursor, &digits, sizeof digits);
  return cursor + sizeof digits - skipped;
}

static inline char* put_small_integer(char* cursor, uint32_t number) {
  uint64_t digits = jq_split_digits(number);
  return put_word(cursor, digits, __builtin_ctzll(digits | 1ULL << 56) / 8);
}

// `number` has at most sixteen digits.
static inline char* put_integer(char* cursor, uint64_t number) {
  if (number < JQ_TEN_TO_THE_EIGHTH) return put_small_integer(cursor, number);
  cursor = put_small_integer(cursor, number / JQ_TEN_TO_THE_EIGHTH);
  return put_word(cursor, jq_split_digits(number % JQ_TEN_TO_THE_EIGHTH), 0);
}

// Writes `mantissa` with its last `scale` digits after a point.
static char* put_fraction(char* cursor, uint64_t mantissa, unsigned scale) {
  if (scale < sizeof(uint64_t) && mantissa < JQ_TEN_TO_THE_EIGHTH) {
    uint64_t digits = jq_split_digits(mantissa);
    unsigned units = sizeof digits - 1 - scale;
    cursor = put_word(cursor, digits, __builtin_ctzll(digits | 1ULL << 8 * units) / 8) - scale;
    *cursor++ = '.';
    return put_word(cursor, digits, units + 1);
  }
  char padded[JQ_NUMBER_ROOM];
  char* digits = (char*)memset(padded, '0', JQ_LARGEST_EXACT_POWER + 1) + JQ_LARGEST_EXACT_POWER + 1;
  const char* point = put_integer(digits, mantissa) - scale;
  const char* first = point > digits ? digits : point - 1;
  cursor = jq_copy_padded(cursor, first, point - first);
  *cursor++ = '.';
  return jq_copy_padded(cursor, point, scale);
}

static char* put_exponent(char* cursor, int exponent) {
  *cursor++ = 'e';
  *cursor++ = exponent < 0 ? '-' : '+';
  if (exponent < 0) exponent = -exponent;
  if (exponent < 10) *cursor++ = '0';
  return put_small_integer(cursor, exponent);
}

// Writes the digits with a point after `before` of them, unless that is all.
static char* put_pointed(char* cursor, const jq_digits* number, int before) {
  cursor = jq_copy_padded(cursor, number->digits, before);
  if (before == number->count) return cursor;
  *cursor++ = '.';
  return jq_copy_padded(cursor, number->digits + before, number->count - before);
}

static char* put_shortest(char* cursor, double magnitude) {
  jq_digits number;
  jq_shortest_digits(magnitude, &number);
  if (number.point < -MOST_LEADING_ZEROS || number.point > number.count + MOST_TRAILING_ZEROS) {
    return put_exponent(put_pointed(cursor, &number, 1), number.point - 1);
  }
  if (number.point <= 0) {
    memcpy(cursor, "0.000000", sizeof(uint64_t));
    return put_pointed(cursor + strlen("0.") - number.point, &number, number.count);
  }
  if (number.point < number.count) return put_pointed(cursor, &number, number.point);
  memset(put_pointed(cursor, &number, number.count), '0', MOST_TRAILING_ZEROS);
  return cursor + number.point;
}

static uint64_t scaled(double magnitude, unsigned scale) {
  // NOLINTNEXTLINE(bugprone-incorrect-roundings): the product is positive, and far from any half.
  return (int64_t)(magnitude * jq_powers_of_ten[scale] + 0.5);
}

// Most fractions in data have a few digits, which spares them the general algorithm.
static char* put_double(char* cursor, double magnitude) {
  enum { SCALE = 7 };
  if (magnitude >= 1e-4 && magnitude < short_limit / jq_powers_of_ten[SCALE]) {
    uint64_t mantissa = scaled(magnitude, SCALE);
    if ((double)(int64_t)mantissa / jq_powers_of_ten[SCALE] == magnitude) {
      uint64_t fraction = jq_split_digits(mantissa % (JQ_TEN_TO_THE_EIGHTH / 10));
      cursor = put_small_integer(cursor, mantissa / (JQ_TEN_TO_THE_EIGHTH / 10));
      *cursor++ = '.';
      return put_word(cursor, fraction, 1) - __builtin_clzll(fraction) / 8;
    }
  }
  return put_shortest(cursor, magnitude > DBL_MAX ? DBL_MAX : magnitude);
}

char* jq_put_number(char* cursor, jq_value number) {
  double value = jq_number_value(number), magnitude = fabs(value);
  if (isnan(value)) return mempcpy(cursor, "null", strlen("null"));
  *cursor = '-';
  cursor += signbit(value) != 0;
  unsigned scale = jq_is_literal(number) ? jq_literal_scale(number) : 0;
  if (scale) return put_fraction(cursor, scaled(magnitude, scale), scale);
  if (magnitude < short_limit && (double)(int64_t)magnitude == magnitude)
    return put_integer(cursor, (int64_t)magnitude);
  return put_double(cursor, magnitude);
}

void jq_write_number(jq_buffer* out, jq_value number) {
  if (jq_is_plain_number(number)) {
    char* end = jq_put_number(jq_buffer_reserve(out, JQ_NUMBER_ROOM), number);
    out->length = end - out->bytes;
  } else {
    jq_text text = jq_boxed_literal_text(number);
    jq_buffer_append(out, text.bytes, text.length);
  }
}
