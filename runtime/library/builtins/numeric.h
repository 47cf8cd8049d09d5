// The mathematical builtins that come down to an instruction or two.
#pragma once

#include "runtime/library/builtins/support.h"

JQ_BEGIN_C

// Raises the error for an operand of a mathematical builtin that is not a number.
JQ_COLD jq_value jq_number_required(jq_value operand);

#define JQ_INLINE_MATH(name)                                                     \
  JQ_INLINE jq_value jq_op_##name(jq_value value) {                              \
    if (JQ_UNLIKELY(!jq_is(value, JQ_NUMBER))) return jq_number_required(value); \
    return jq_number(__builtin_##name(jq_number_value(value)));                  \
  }

JQ_INLINE_MATH(floor)
JQ_INLINE_MATH(ceil)
JQ_INLINE_MATH(round)
JQ_INLINE_MATH(trunc)
JQ_INLINE_MATH(sqrt)
JQ_INLINE_MATH(fabs)

#undef JQ_INLINE_MATH

JQ_INLINE jq_value jq_op_isnan(jq_value value) {
  return jq_bool(jq_is(value, JQ_NUMBER) && __builtin_isnan(jq_number_value(value)));
}

JQ_INLINE jq_value jq_op_isinfinite(jq_value value) {
  return jq_bool(jq_is(value, JQ_NUMBER) && __builtin_isinf(jq_number_value(value)));
}

JQ_INLINE jq_value jq_op_isnormal(jq_value value) {
  return jq_bool(jq_is(value, JQ_NUMBER) && __builtin_isnormal(jq_number_value(value)));
}

JQ_END_C
