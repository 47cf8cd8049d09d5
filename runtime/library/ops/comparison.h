// Comparisons and tests. A `_doubles` form is for numbers whose doubles are known to decide.
#pragma once

#include "runtime/core/program/context.h"
#include "runtime/core/value/compare.h"
#include "runtime/library/ops/arithmetic.h"

JQ_BEGIN_C

JQ_INLINE jq_value jq_op_not(jq_value a) { return jq_bool(!jq_is_truthy(a)); }
JQ_INLINE jq_value jq_op_is_absent(jq_value a) { return jq_bool(jq_is_absent(a)); }
JQ_INLINE jq_value jq_op_is_deferred(jq_value a) { return jq_bool(jq_same_bits(a, jq_deferred())); }
JQ_INLINE jq_value jq_op_is_iterable(jq_value a) { return jq_bool(jq_is_container(a)); }

// Whether `a` has the jq_kind of `example`.
JQ_INLINE jq_value jq_op_has_kind(jq_value a, jq_value example) { return jq_bool(jq_is(a, jq_kind_of(example))); }

JQ_INLINE jq_value jq_op_equal_doubles(jq_value a, jq_value b) {
  return jq_bool(jq_number_value(a) == jq_number_value(b));
}

JQ_INLINE jq_value jq_op_less_doubles(jq_value a, jq_value b) {
  return jq_bool(jq_compare_doubles(jq_number_value(a), jq_number_value(b)) < 0);
}

// As jq_compare_doubles, in a form that takes two comparisons and not three.
JQ_INLINE jq_value jq_op_greater_doubles(jq_value a, jq_value b) {
  double left = jq_number_value(a);
  return jq_bool(!__builtin_isnan(left) && !(left <= jq_number_value(b)));
}

JQ_INLINE jq_value jq_op_equal(jq_value a, jq_value b) {
  if (jq_is_short_string(b) || jq_kind_of(b) <= JQ_TRUE) return jq_bool(jq_same_bits(a, b));
  return JQ_LIKELY(jq_are_plain_numbers(a, b)) ? jq_op_equal_doubles(a, b) : jq_bool(jq_equal(a, b));
}

JQ_INLINE jq_value jq_op_less(jq_value a, jq_value b) {
  return JQ_LIKELY(jq_are_plain_numbers(a, b)) ? jq_op_less_doubles(a, b) : jq_bool(jq_compare(a, b) < 0);
}

JQ_INLINE jq_value jq_op_greater(jq_value a, jq_value b) {
  return JQ_LIKELY(jq_are_plain_numbers(a, b)) ? jq_op_greater_doubles(a, b) : jq_bool(jq_compare(a, b) > 0);
}

JQ_END_C
