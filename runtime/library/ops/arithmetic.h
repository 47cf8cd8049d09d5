// The arithmetic operators. A `_numbers` form is for operands that are known to be numbers.
#pragma once

#include "runtime/core/value/array.h"
#include "runtime/core/value/number.h"
#include "runtime/library/ops/primitives.h"

JQ_BEGIN_C

// The whole of each operator, with the ownership of its row. The inline forms below try plain numbers first.
jq_value jq_plus(jq_value a, jq_value b);
jq_value jq_minus(jq_value a, jq_value b);
jq_value jq_times(jq_value a, jq_value b);
jq_value jq_divide(jq_value a, jq_value b);
jq_value jq_modulo(jq_value a, jq_value b);
jq_value jq_negate(jq_value a);
jq_value jq_plus_element(jq_value a, jq_value element);

// These raise and return nothing. The inline caller returns jq_failed() itself, so that the optimiser sees a constant.
JQ_COLD void jq_raise_division_by_zero(jq_value a, jq_value b, bool remainder);
JQ_COLD void jq_raise_range_bound(jq_value bound);
// The remainder where an operand is NaN or outside int64_t, or the divisor is negative.
JQ_COLD double jq_unusual_remainder(double a, double b);

JQ_INLINE bool jq_are_plain_numbers(jq_value a, jq_value b) { return jq_is_plain_number(a) && jq_is_plain_number(b); }

JQ_INLINE jq_value jq_op_plus_numbers(jq_value a, jq_value b) {
  return jq_number(jq_number_value(a) + jq_number_value(b));
}
JQ_INLINE jq_value jq_op_minus_numbers(jq_value a, jq_value b) {
  return jq_number(jq_number_value(a) - jq_number_value(b));
}
JQ_INLINE jq_value jq_op_times_numbers(jq_value a, jq_value b) {
  return jq_number(jq_number_value(a) * jq_number_value(b));
}

JQ_INLINE jq_value jq_op_divide_numbers(jq_value a, jq_value b) {
  if (JQ_LIKELY(jq_number_value(b) != 0)) return jq_number(jq_number_value(a) / jq_number_value(b));
  jq_raise_division_by_zero(a, b, false);
  return jq_failed();
}

JQ_INLINE jq_value jq_op_modulo_numbers(jq_value a, jq_value b) {
  double dividend = jq_number_value(a), divisor = jq_number_value(b);
  if (JQ_LIKELY(__builtin_fabs(dividend) < 0x1p63 && divisor >= 1 && divisor < 0x1p63)) {
    return jq_number((double)((int64_t)dividend % (int64_t)divisor));
  }
  if (!(__builtin_fabs(divisor) < 1) || __builtin_isnan(dividend))
    return jq_number(jq_unusual_remainder(dividend, divisor));
  jq_raise_division_by_zero(a, b, true);
  return jq_failed();
}

JQ_INLINE jq_value jq_op_plus(jq_value a, jq_value b) {
  return JQ_LIKELY(jq_are_plain_numbers(a, b)) ? jq_op_plus_numbers(a, b) : jq_plus(a, b);
}

JQ_INLINE jq_value jq_op_minus(jq_value a, jq_value b) {
  return JQ_LIKELY(jq_are_plain_numbers(a, b)) ? jq_op_minus_numbers(a, b) : jq_minus(a, b);
}

JQ_INLINE jq_value jq_op_times(jq_value a, jq_value b) {
  return JQ_LIKELY(jq_are_plain_numbers(a, b)) ? jq_op_times_numbers(a, b) : jq_times(a, b);
}

JQ_INLINE jq_value jq_op_divide(jq_value a, jq_value b) {
  return JQ_LIKELY(jq_are_plain_numbers(a, b)) ? jq_op_divide_numbers(a, b) : jq_divide(a, b);
}

JQ_INLINE jq_value jq_op_modulo(jq_value a, jq_value b) {
  return JQ_LIKELY(jq_are_plain_numbers(a, b)) ? jq_op_modulo_numbers(a, b) : jq_modulo(a, b);
}

// The result is a double, except that a literal integer of up to 64 bits keeps any digits that a double would lose.
JQ_INLINE jq_value jq_op_negate(jq_value a) {
  return JQ_LIKELY(jq_is_plain_number(a)) ? jq_number(-jq_number_value(a)) : jq_negate(a);
}

// `a + [element]`
JQ_INLINE jq_value jq_op_plus_element(jq_value a, jq_value element) {
  return JQ_LIKELY(jq_is(a, JQ_ARRAY) && !jq_may_append_shared(a)) ? jq_array_push(a, element)
                                                                   : jq_plus_element(a, element);
}

// Passes on a bound of `range`, or raises if it is not a number.
JQ_INLINE jq_value jq_op_range_bound(jq_value bound) {
  if (JQ_LIKELY(jq_is(bound, JQ_NUMBER))) return bound;
  jq_raise_range_bound(bound);
  return jq_failed();
}

JQ_END_C
