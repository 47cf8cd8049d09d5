// What builtins of several subjects share.
#pragma once

#include "runtime/core/value/number.h"
#include "runtime/core/value/string.h"

JQ_BEGIN_C

// The jq string for a C string literal of at most JQ_SHORT_STRING bytes. It folds to a constant, and needs no release.
#define JQ_WORD(literal) jq_short_string_padded(literal "\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0", sizeof(literal) - 1)

// Truncates as jq does on x86-64, where NaN and whatever does not fit become the least value.
JQ_INLINE int32_t jq_truncate_to_int32(double number) {
  return number > -0x1p31 && number < 0x1p31 ? (int32_t)number : INT32_MIN;
}

JQ_INLINE int64_t jq_truncate_to_int64(double number) {
  return number > -0x1p63 && number < 0x1p63 ? (int64_t)number : INT64_MIN;
}

JQ_END_C
