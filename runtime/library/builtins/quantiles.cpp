// This is C++ for std::nth_element.
#include "runtime/library/builtins/quantiles.h"

#include <algorithm>
#include <cmath>
#include <span>

#include "runtime/core/program/error.h"
#include "runtime/core/value/array.h"
#include "runtime/core/value/number.h"
#include "runtime/library/builtins/primitives.h"

namespace {

template <class Item>
void append(jq_buffer* buffer, Item item) {
  jq_buffer_append(buffer, reinterpret_cast<const char*>(&item), sizeof item);
}

template <class Item>
std::span<Item> items_of(const jq_buffer& buffer) {
  return {reinterpret_cast<Item*>(buffer.bytes), buffer.length / sizeof(Item)};
}

// Puts the numbers that have these ranks where sorting would. The ranks are distinct, in order, and all within the part
// from `start` up to `end`.
void select_ranks(double* numbers, size_t start, size_t end, std::span<const size_t> ranks) {
  if (ranks.empty()) return;
  size_t half = ranks.size() / 2, rank = ranks[half];
  if (rank == end - 1) {
    std::swap(numbers[rank], *std::max_element(numbers + start, numbers + end));
  } else {
    std::nth_element(numbers + start, numbers + rank, numbers + end);
  }
  select_ranks(numbers, start, rank, ranks.first(half));
  select_ranks(numbers, rank + 1, end, ranks.subspan(half + 1));
}

double position_of(double fraction, size_t count) { return fraction * static_cast<double>(count - 1); }

void select_neighbours(std::span<double> numbers, std::span<const double> fractions) {
  jq_buffer buffer = {};
  for (double fraction : fractions) {
    append(&buffer, static_cast<size_t>(std::floor(position_of(fraction, numbers.size()))));
    append(&buffer, static_cast<size_t>(std::ceil(position_of(fraction, numbers.size()))));
  }
  std::span<size_t> ranks = items_of<size_t>(buffer);
  std::ranges::sort(ranks);
  select_ranks(numbers.data(), 0, numbers.size(), {ranks.begin(), std::ranges::unique(ranks).begin()});
  jq_buffer_free(&buffer);
}

// The neighbours of the fraction's position must have been selected.
jq_value interpolate(std::span<const double> numbers, double fraction) {
  if (numbers.empty()) return jq_null();
  double position = position_of(fraction, numbers.size()), share = position - std::floor(position);
  double low = numbers[static_cast<size_t>(position)], high = numbers[static_cast<size_t>(std::ceil(position))];
  // The sum makes the two zeros one, since either may have come first.
  if (low == high) return jq_number(low + 0.0);
  return jq_number(std::isfinite(high - low) ? low + (high - low) * share : low * (1 - share) + high * share);
}

// Raises, and returns false, if it is not one.
bool gather_fraction(jq_buffer* fractions, jq_value fraction) {
  bool is_valid = jq_is(fraction, JQ_NUMBER) && jq_number_value(fraction) >= 0 && jq_number_value(fraction) <= 1;
  if (is_valid) {
    append(fractions, jq_number_value(fraction));
  } else {
    jq_raisef("quantile takes a number from 0 to 1, or an array of them, not %V", fraction);
  }
  return is_valid;
}

bool gather_each(jq_buffer* out, jq_value array, bool (*gather)(jq_buffer*, jq_value)) {
  bool is_valid = true;
  for (uint32_t i = 0; i < jq_size(array) && is_valid; i++) {
    jq_value element = jq_array_get(array, i);
    is_valid = gather(out, element);
    jq_release(element);
  }
  return is_valid;
}

}  // namespace

bool jq_gather_number(jq_buffer* numbers, jq_value element) {
  bool is_number = jq_is(element, JQ_NUMBER);
  if (is_number && !std::isnan(jq_number_value(element))) append(numbers, jq_number_value(element));
  if (is_number || jq_is(element, JQ_NULL)) return true;
  jq_raisef("a median or quantile takes numbers, not %V", element);
  return false;
}

jq_value jq_quantiles(double* numbers, size_t count, jq_value fractions) {
  bool is_array = jq_is(fractions, JQ_ARRAY);
  jq_buffer buffer = {};
  jq_value result = jq_failed();
  if (is_array ? gather_each(&buffer, fractions, gather_fraction) : gather_fraction(&buffer, fractions)) {
    if (count > 0) select_neighbours({numbers, count}, items_of<double>(buffer));
    result = jq_empty_array();
    for (double fraction : items_of<double>(buffer)) {
      jq_value quantile = interpolate({numbers, count}, fraction);
      result = is_array ? jq_array_push(result, quantile) : quantile;
    }
  }
  jq_buffer_free(&buffer);
  return result;
}

jq_value jq_op_quantile(jq_value array, jq_value fractions) {
  if (!jq_is(array, JQ_ARRAY)) return jq_raisef("a median or quantile takes an array of numbers, not %V", array);
  jq_buffer buffer = {};
  jq_buffer_reserve(&buffer, jq_size(array) * sizeof(double));
  bool is_valid = gather_each(&buffer, array, jq_gather_number);
  std::span<double> numbers = items_of<double>(buffer);
  jq_value result = is_valid ? jq_quantiles(numbers.data(), numbers.size(), fractions) : jq_failed();
  jq_buffer_free(&buffer);
  return result;
}
