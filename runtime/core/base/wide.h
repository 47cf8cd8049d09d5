// Thirty-two bytes at a time, in as many registers as the processor that the code is compiled for needs.
#pragma once

#include "runtime/core/base/base.h"

JQ_BEGIN_C

enum { JQ_WIDE = 32 };
typedef unsigned char jq_wide __attribute__((vector_size(JQ_WIDE), aligned(1), may_alias));
typedef bool jq_wide_truths __attribute__((ext_vector_type(JQ_WIDE)));

// These are macros because passing so wide a vector would depend on the processor.
#define JQ_WIDE_AT(text) (*(const jq_wide*)(text))
// One bit for each lane where the comparison holds, from the lowest.
#define JQ_WIDE_BITS(comparison) __builtin_bit_cast(uint32_t, __builtin_convertvector(comparison, jq_wide_truths))

JQ_INLINE uint32_t jq_equal_bits(const char* text, unsigned char byte) {
  return JQ_WIDE_BITS(JQ_WIDE_AT(text) == byte);
}
JQ_INLINE uint32_t jq_digit_bits(const char* text) { return JQ_WIDE_BITS(JQ_WIDE_AT(text) - '0' < 10); }

JQ_END_C
