// Equality and the total order on values.
#pragma once

#include "runtime/core/value/value.h"

JQ_BEGIN_C

// jq's `==`. Two literals compare as decimals, and any other numbers as doubles.
bool jq_equal(jq_value a, jq_value b);

// The same for any two values that are equal. Seeded as jq_string_hash is.
uint64_t jq_hash(jq_value value);

// The same, but every part of a container counts, however many there are.
uint64_t jq_whole_hash(jq_value value);

// Negative, zero or positive. NaN is below every number, itself included.
int jq_compare(jq_value a, jq_value b);

// Compares the doubles of two numbers in the same way.
JQ_INLINE int jq_compare_doubles(double a, double b) {
  if (__builtin_isnan(a) || a < b) return -1;
  return a == b ? 0 : 1;
}

JQ_END_C
