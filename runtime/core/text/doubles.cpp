// Wraps std::to_chars and fast_float.
#include "runtime/core/text/doubles.h"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <limits>

namespace {
constexpr size_t kLongestText = 48;
}

void jq_shortest_digits(double number, jq_digits* result) {
  // The text is like 1.5e+07 or 1e-300.
  std::array<char, kLongestText> text{};
  const char* end = std::to_chars(text.begin(), text.end(), number, std::chars_format::scientific).ptr;
  const char* mark = end[-4] == 'e' ? end - 4 : end - 5;
  int magnitude = (end[-1] - '0') + 10 * (end[-2] - '0') + (mark == end - 5 ? 100 * (end[-3] - '0') : 0);
  result->point = (mark[1] == '-' ? -magnitude : magnitude) + 1;
  result->count = std::max<int>(1, mark - text.data() - 1);
  result->digits[0] = text[0];
  std::copy_n(&text[2], JQ_DOUBLE_DIGITS - 1, &result->digits[1]);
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
