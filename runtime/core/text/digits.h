// Powers of ten, and eight decimal digits at a time.
#pragma once

#include "runtime/core/base/base.h"

// The powers of ten that a double holds exactly.
enum { JQ_LARGEST_EXACT_POWER = 22 };
static const double jq_powers_of_ten[JQ_LARGEST_EXACT_POWER + 1] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                                    1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                                                    1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

#define JQ_ZERO_DIGITS 0x3030303030303030ULL
enum { JQ_TEN_TO_THE_EIGHTH = 100000000 };

// The number whose digits, from the most significant, are the low halves of the bytes of `word`.
static inline uint32_t jq_join_digits(uint64_t word) {
  word = (word & 0x0F0F0F0F0F0F0F0FULL) * (10 << 8 | 1) >> 8;
  word = (word & 0x00FF00FF00FF00FFULL) * (100 << 16 | 1) >> 16;
  return (uint32_t)((word & 0x0000FFFF0000FFFFULL) * (10000ULL << 32 | 1) >> 32);
}

// The reverse, for a number under JQ_TEN_TO_THE_EIGHTH. Each step divides all the parts at once.
static inline uint64_t jq_split_digits(uint32_t number) {
  uint64_t fours = number / 10000 | (uint64_t)(number % 10000) << 32;
  uint64_t hundreds = (fours * 10486 >> 20) & 0x0000007F0000007FULL;
  uint64_t twos = hundreds | (fours - hundreds * 100) << 16;
  uint64_t tens = (twos * 103 >> 10) & 0x000F000F000F000FULL;
  return tens | (twos - tens * 10) << 8;
}
