// `quantile` in two steps, so that an aggregate can take them too and hold only the numbers.
#pragma once

#include "runtime/core/base/buffer.h"
#include "runtime/core/value/value.h"

JQ_BEGIN_C

// Appends `element` to `numbers` as a double, unless it is null or NaN. Raises, and returns false, if it is no number.
bool jq_gather_number(jq_buffer* numbers, jq_value element);

// The quantile at a fraction from 0 to 1, or an array of them for an array of fractions. Raises for any other
// `fractions`. It reorders `numbers`, whose order makes no difference, and among which there must be no NaN.
jq_value jq_quantiles(double* numbers, size_t count, jq_value fractions);

JQ_END_C
