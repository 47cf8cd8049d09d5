// Reducing an array one element at a time, so that an array that is only reduced need not be built.
#pragma once

#include "runtime/core/program/error.h"
#include "runtime/library/ops/comparison.h"

JQ_BEGIN_C

// Adds `element` to `total`, which starts as null, and consumes both. It never raises, because jq would first compute
// the later elements, and raise their errors. It returns a total marked JQ_ARRAY_HOLDS_ERROR instead, which later
// steps pass on and jq_op_raise_if_held raises.
jq_value jq_sum_step(jq_value total, jq_value element);

JQ_INLINE jq_value jq_op_sum_step(jq_value total, jq_value element) {
  return JQ_LIKELY(jq_are_plain_numbers(total, element)) ? jq_op_plus_numbers(total, element)
                                                         : jq_sum_step(total, element);
}

JQ_INLINE jq_value jq_op_raise_if_held(jq_value value) {
  return JQ_UNLIKELY(jq_is_marked(value, JQ_ARRAY_HOLDS_ERROR)) ? jq_raise_held(value) : value;
}

JQ_INLINE jq_value jq_op_count_step(jq_value count, jq_value element) {
  (void)element;
  return jq_number(jq_number_value(count) + 1);
}

// These two start from jq_absent(). Among equals, the first is the least and the last is the greatest.
JQ_INLINE jq_value jq_op_min_step(jq_value least, jq_value element) {
  bool replace = jq_is_absent(least) || jq_is_truthy(jq_op_less(element, least));
  jq_release(replace ? least : element);
  return replace ? element : least;
}

JQ_INLINE jq_value jq_op_max_step(jq_value greatest, jq_value element) {
  bool replace = jq_is_absent(greatest) || !jq_is_truthy(jq_op_less(element, greatest));
  jq_release(replace ? greatest : element);
  return replace ? element : greatest;
}

JQ_INLINE jq_value jq_op_or_null(jq_value value) { return jq_is_absent(value) ? jq_null() : value; }

JQ_END_C
