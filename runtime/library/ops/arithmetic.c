#include "runtime/library/ops/arithmetic.h"

#include <float.h>
#include <math.h>

#include "runtime/core/base/buffer.h"
#include "runtime/core/base/bytes.h"
#include "runtime/core/base/stack.h"
#include "runtime/core/program/error.h"
#include "runtime/core/value/compare.h"
#include "runtime/core/value/object.h"
#include "runtime/library/ops/split.h"
#include "runtime/library/reuse/key_index.h"
#include "runtime/library/reuse/searches.h"

static bool both(jq_value a, jq_value b, jq_kind kind) { return jq_is(a, kind) && jq_is(b, kind); }

static jq_value cannot_be(const char* done, jq_value a, jq_value b) {
  return jq_raisef("%V and %V cannot be %s", a, b, done);
}

void jq_raise_division_by_zero(jq_value a, jq_value b, bool remainder) {
  cannot_be(remainder ? "divided (remainder) because the divisor is zero" : "divided because the divisor is zero", a,
            b);
}

void jq_raise_range_bound(jq_value bound) {
  jq_release(bound);
  jq_raisef("Range bounds must be numeric");
}

__attribute__((noinline)) static jq_value plus_others(jq_value a, jq_value b) {
  if (jq_is(a, JQ_NULL)) return jq_retain(b);
  if (jq_is(b, JQ_NULL)) return a;
  if (both(a, b, JQ_ARRAY)) return jq_array_concat(a, b);
  if (both(a, b, JQ_OBJECT)) return jq_object_merge(a, b);
  jq_value sum = both(a, b, JQ_NUMBER) ? jq_op_plus_numbers(a, b) : cannot_be("added", a, b);
  jq_release(a);
  return sum;
}

jq_value jq_plus(jq_value a, jq_value b) { return both(a, b, JQ_STRING) ? jq_string_concat(a, b) : plus_others(a, b); }

jq_value jq_plus_element(jq_value a, jq_value element) {
  jq_value tail = jq_array_of(&element, 1);
  jq_value sum = jq_plus(a, tail);
  jq_release(tail);
  return sum;
}

static bool is_among(jq_value value, jq_value array, jq_value index) {
  bool found = false;
  for (uint32_t i = 0; i < jq_size(array) && !found;) {
    jq_value element = jq_array_get(array, i);
    found = jq_equal(value, element);
    i = jq_next_candidate(index, i, element, value);
    jq_release(element);
  }
  return found;
}

static jq_value without(jq_value array, jq_value unwanted) {
  enum { LOOKAHEAD = 8 };
  jq_value kept = jq_empty_array(), index = jq_search_index(JQ_WHOLE_CHILDREN, unwanted, jq_size(array));
  for (uint32_t i = 0; i < jq_size(array); i++) {
    if (jq_is(index, JQ_STRING) && jq_size(array) - i > LOOKAHEAD) {
      jq_value later = jq_array_get(array, i + LOOKAHEAD);
      jq_key_index_prefetch(index, later);
      jq_release(later);
    }
    jq_value element = jq_array_get(array, i);
    if (is_among(element, unwanted, index)) {
      jq_release(element);
    } else {
      kept = jq_array_push(kept, element);
    }
  }
  jq_release(index);
  return kept;
}

jq_value jq_minus(jq_value a, jq_value b) {
  if (both(a, b, JQ_NUMBER)) return jq_op_minus_numbers(a, b);
  return both(a, b, JQ_ARRAY) ? without(a, b) : cannot_be("subtracted", a, b);
}

static jq_value repeated(jq_value string, double times) {
  if (!(times >= 0)) return jq_null();
  jq_text text = jq_string_text(&string);
  if (text.length == 0) return jq_empty_string();
  double wanted = trunc(times) * (double)text.length;
  if (wanted >= INT32_MAX) return jq_raisef("Repeat string result too long");
  size_t length = (size_t)wanted;
  if (jq_postpone_if_large(length)) return jq_failed();
  jq_buffer result = jq_scratch();
  jq_buffer_reserve(&result, length);
  if (length > 0) jq_buffer_append(&result, text.bytes, text.length);
  while (result.length < length) {
    size_t missing = length - result.length;
    jq_buffer_append(&result, result.bytes, missing < result.length ? missing : result.length);
  }
  return jq_scratch_to_string(&result);
}

// Consumes `object`.
static jq_value merge_deeply(jq_value object, jq_value other) {
  jq_check_stack();
  for (uint32_t i = 0; i < jq_size(other); i++) {
    jq_value key = jq_object_key_at(other, i), value = jq_object_value_at(other, i);
    jq_value old = jq_object_get(object, key);
    if (both(old, value, JQ_OBJECT)) {
      object = jq_object_set(object, key, jq_null());
      object = jq_object_set(object, key, merge_deeply(old, value));
      jq_release(value);
    } else {
      object = jq_object_set(object, key, value);
      jq_release(old);
    }
    jq_release(key);
  }
  return object;
}

static jq_value product_of_scalars(jq_value a, jq_value b) {
  if (both(a, b, JQ_NUMBER)) return jq_op_times_numbers(a, b);
  if (jq_is(a, JQ_STRING) && jq_is(b, JQ_NUMBER)) return repeated(a, jq_number_value(b));
  if (jq_is(a, JQ_NUMBER) && jq_is(b, JQ_STRING)) return repeated(b, jq_number_value(a));
  return cannot_be("multiplied", a, b);
}

jq_value jq_times(jq_value a, jq_value b) {
  if (both(a, b, JQ_OBJECT)) return merge_deeply(a, b);
  jq_value product = product_of_scalars(a, b);
  jq_release(a);
  return product;
}

jq_value jq_divide(jq_value a, jq_value b) {
  if (both(a, b, JQ_NUMBER)) return jq_op_divide_numbers(a, b);
  return both(a, b, JQ_STRING) ? jq_string_split(a, b) : cannot_be("divided", a, b);
}

static int64_t saturated(double number) {
  if (number >= 0x1p63) return INT64_MAX;
  return number <= -0x1p63 ? INT64_MIN : (int64_t)number;
}

double jq_unusual_remainder(double a, double b) {
  if (isnan(a) || isnan(b)) return NAN;
  return saturated(b) == -1 ? 0 : (double)(saturated(a) % saturated(b));
}

jq_value jq_modulo(jq_value a, jq_value b) {
  return both(a, b, JQ_NUMBER) ? jq_op_modulo_numbers(a, b) : cannot_be("divided (remainder)", a, b);
}

// Whether `digits` spell an integer of up to 64 bits that a double would print with other digits, or take for equal to
// a neighbour. That starts at 2^53. Multiples of 10^16 are left out: they are exact, and jq prints them as 1e+16.
static bool is_wide_integer(jq_text digits) {
  uint64_t magnitude = 0;
  for (size_t i = 0; i < digits.length; i++) {
    if (!jq_is_digit(digits.bytes[i]) || __builtin_mul_overflow(magnitude, 10, &magnitude) ||
        __builtin_add_overflow(magnitude, digits.bytes[i] - '0', &magnitude)) {
      return false;
    }
  }
  return magnitude >= 1ULL << DBL_MANT_DIG && magnitude % 10000000000000000ULL != 0;
}

jq_value jq_negate(jq_value a) {
  if (!jq_is(a, JQ_NUMBER)) return jq_raisef("%V cannot be negated", a);
  double negated = -jq_number_value(a);
  if (jq_is_plain_number(a)) return jq_number(negated);

  jq_text text = jq_boxed_literal_text(a);
  bool was_negative = *text.bytes == '-';
  jq_text digits = {text.bytes + was_negative, text.length - was_negative};
  if (!is_wide_integer(digits)) return jq_number(negated);
  if (was_negative) return jq_boxed_literal(negated, digits);

  char signed_digits[sizeof "-18446744073709551615"] = "-";
  memcpy(signed_digits + 1, digits.bytes, digits.length);
  return jq_boxed_literal(negated, (jq_text){signed_digits, digits.length + 1});
}
