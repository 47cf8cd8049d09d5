// The radix sort against a plain sort by jq_compare and then by position.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <string>
#include <vector>

#include "runtime/core/value/compare.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/number_text.h"
#include "runtime/core/value/object.h"
#include "runtime/library/builtins/order.h"

namespace {

class KeyOrder : public testing::Test {
 protected:
  size_t below(size_t limit) { return random_() % limit; }

  jq_value number() {
    switch (below(5)) {
      case 0: return jq_number(static_cast<double>(below(20)) - 10);
      case 1: return jq_number(below(2) != 0 ? -0.0 : -INFINITY);
      case 2: return jq_number(std::ldexp(static_cast<double>(below(2001)) - 1000, static_cast<int>(below(60)) - 70));
      case 3: return jq_number(static_cast<double>(below(1000000)));
      default: {
        const std::string digits = "1000000000000000000000" + std::to_string(below(10));
        return jq_number_parse({digits.data(), digits.size()});
      }
    }
  }

  // Long shared prefixes, NULs, and lengths on both sides of each rank's seven bytes.
  jq_value string() {
    const std::string endings[] = {"a", "b", std::string(1, '\0'), "é"};
    std::string text(below(32), 'a');
    for (size_t count = below(4); count > 0; count--) text += endings[below(4)];
    return jq_string(text.data(), text.size());
  }

  jq_value small(int depth) { return below(4) == 0 ? any(depth) : jq_number(static_cast<double>(below(2))); }

  jq_value array(int depth) {
    jq_value result = jq_empty_array();
    for (size_t count = below(10) == 0 ? 120 : 0; count > 0; count--) result = jq_array_push(result, jq_null());
    for (size_t count = below(4); count > 0; count--) result = jq_array_push(result, small(depth - 1));
    return result;
  }

  jq_value object(int depth) {
    jq_value result = jq_empty_object();
    for (size_t count = below(4); count > 0; count--) {
      result = jq_object_set(result, jq_string("abc", below(4)), small(depth - 1));
    }
    return result;
  }

  jq_value any(int depth) {
    switch (below(depth > 0 ? 6 : 4)) {
      case 0: return jq_null();
      case 1: return jq_bool(below(2) != 0);
      case 2: return number();
      case 3: return string();
      case 4: return array(depth);
      default: return object(depth);
    }
  }

  template <typename MakeKey>
  void expect_stable_order(MakeKey make_key) {
    for (const uint32_t count : {0, 1, 2, 3, 23, 24, 25, 300, 5000}) {
      std::vector<jq_value> keys(count);
      std::generate(keys.begin(), keys.end(), make_key);
      std::vector<uint32_t> expected(count);
      std::iota(expected.begin(), expected.end(), 0);
      std::sort(expected.begin(), expected.end(), [&](uint32_t a, uint32_t b) {
        const int order = jq_compare(keys[a], keys[b]);
        return order != 0 ? order < 0 : a < b;
      });

      std::vector<jq_ranked> order(2 * keys.size());
      jq_order_keys(keys.data(), count, order.data());
      std::vector<uint32_t> actual(count);
      for (uint32_t i = 0; i < count; i++) actual[i] = order[i].position;
      EXPECT_EQ(actual, expected) << count << " keys";
      for (uint32_t i = 0; i < count; i++) {
        EXPECT_EQ(order[i].repeats, i > 0 && jq_equal(keys[actual[i]], keys[actual[i - 1]])) << i;
      }
      for (const jq_value key : keys) jq_release(key);
    }
  }

 private:
  std::mt19937_64 random_{1};
};

TEST_F(KeyOrder, Numbers) {
  expect_stable_order([&] { return number(); });
}

TEST_F(KeyOrder, Strings) {
  expect_stable_order([&] { return string(); });
}

TEST_F(KeyOrder, Arrays) {
  expect_stable_order([&] { return array(2); });
}

TEST_F(KeyOrder, Objects) {
  expect_stable_order([&] { return object(2); });
}

TEST_F(KeyOrder, MixedKinds) {
  expect_stable_order([&] { return any(2); });
}

}  // namespace
