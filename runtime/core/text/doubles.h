// Correctly rounded conversions between doubles and decimal text.
#pragma once

#include "runtime/core/base/base.h"

JQ_BEGIN_C

enum { JQ_DOUBLE_DIGITS = 17 };

// The value is 0.DIGITS times ten to the power `point`.
typedef struct jq_digits {
  char digits[64];  // The rest is padding.
  int count;
  int point;
} jq_digits;

// The fewest digits that read back as `number`, which must be finite and positive.
void jq_shortest_digits(double number, jq_digits* result);

// The double nearest to `mantissa` times ten to the power `exponent`: infinite or zero if that is out of range.
double jq_nearest_double(uint64_t mantissa, int64_t exponent);

JQ_END_C
