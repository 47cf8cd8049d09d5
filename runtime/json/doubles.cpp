// Wraps std::to_chars and fast_float.
#include "runtime/json/doubles.h"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <limits>

namespace {
constexpr size_t kLongestText = 48;
}

jq_digits jq_shortest_digits(double number) {
  std::array<char, kLongestText> text;
  const char* end = std::to_chars(text.begin(), text.end(), number, std::chars_format::scientific).ptr;
  jq_digits result{};
  const char* cursor = text.data();
  for (; *cursor != 'e'; cursor++) {
    if (*cursor != '.') result.digits[result.count++] = *cursor;
  }
  int magnitude = 0;
  std::from_chars(cursor + 2, end, magnitude);
  result.point = (cursor[1] == '-' ? -magnitude : magnitude) + 1;
  return result;
}

double jq_nearest_double(uint64_t mantissa, int64_t exponent) {
  std::array<char, kLongestText> text;
  char* end = std::to_chars(text.begin(), text.begin() + kLongestText / 2, mantissa).ptr;
  *end++ = 'e';
  end = std::to_chars(end, text.end(), exponent).ptr;
  double result = 0;
  if (fast_float::from_chars(text.data(), end, result).ec == std::errc()) return result;
  return exponent > 0 ? std::numeric_limits<double>::infinity() : 0;
}
