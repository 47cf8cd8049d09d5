// What is printed reads back as the same value.
#include <gtest/gtest.h>

#include <bit>
#include <cmath>
#include <cstdio>
#include <cstdlib>

#include "runtime/core/value/compare.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/number_text.h"
#include "runtime/library/builtins/parse_json.h"
#include "tests/runtime/random_json.h"
#include "tests/runtime/readings.h"

namespace readings {
namespace {

// The digits of a number's text, without zeros at either end.
std::string significant_digits(const std::string& text) {
  std::string digits = text.substr(0, text.find_first_of("eE"));
  std::erase_if(digits, [](char byte) { return byte == '.' || byte == '-'; });
  digits.erase(0, digits.find_first_not_of('0'));
  return digits.erase(digits.find_last_not_of('0') + 1);
}

// The fewest digits with which printf's text reads back.
size_t digits_needed(double number) {
  for (int count = 1;; count++) {
    char text[32];
    std::snprintf(text, sizeof text, "%.*e", count - 1, number);
    if (std::strtod(text, nullptr) == number) return count;
  }
}

TEST(Printing, DoublesAreShortAndExact) {
  RandomJson random(1);
  for (int i = 0; i < 30000; i++) {
    double number = i % 3 ? std::strtod(random.number().c_str(), nullptr) : std::bit_cast<double>(random.bits());
    if (!std::isfinite(number)) continue;
    std::string text = printed(jq_number(number));
    ASSERT_EQ(std::bit_cast<uint64_t>(std::strtod(text.c_str(), nullptr)), std::bit_cast<uint64_t>(number)) << text;
    ASSERT_LE(significant_digits(text).size(), digits_needed(number)) << text;
  }
}

TEST(Printing, LiteralsKeepTheirDigitsAndValue) {
  RandomJson random(2);
  for (int i = 0; i < 30000; i++) {
    std::string literal = random.number();
    jq_value number = jq_number_parse(text_of(literal));
    if (significant_digits(literal).size() <= 17) {
      ASSERT_EQ(jq_number_value(number), std::strtod(literal.c_str(), nullptr)) << literal;
    }
    std::string text = printed(number);
    ASSERT_EQ(significant_digits(text), significant_digits(literal)) << literal;
    ASSERT_EQ(printed(jq_number_parse(text_of(text))), text);
    if (literal.find_first_of("eE") == std::string::npos && literal.find("0.000000") == std::string::npos) {
      ASSERT_EQ(text, literal);
    }
  }
}

TEST(Printing, EveryLayoutReadsBack) {
  int views = 0;
  for (uint64_t seed = 0; seed < 1000; seed++) {
    jq_value value = jq_parse_json(text_of(RandomJson(seed).records(1)));
    ASSERT_FALSE(jq_is_failed(value)) << seed;
    views += jq_is_view(value);
    for (jq_style style : {jq_style{},
                           {.pretty = true, .indent = 7},
                           {.pretty = true, .tab = true, .ascii = true},
                           {.sort_keys = true}}) {
      std::string text = printed(jq_retain(value), style);
      ASSERT_EQ(printed(rebuilt(jq_retain(value)), style), text);
      jq_value again = jq_parse_json(text_of(text));
      ASSERT_TRUE(jq_equal(again, value)) << text;
      jq_release(again);
    }
    jq_release(value);
  }
  EXPECT_GT(views, 100) << "views have a writer of their own";
}

TEST(Printing, APrefixIsTheStartOfTheWhole) {
  for (uint64_t seed = 0; seed < 1000; seed++) {
    jq_value value = jq_parse_json(text_of(RandomJson(seed).records(1)));
    ASSERT_FALSE(jq_is_failed(value)) << seed;
    size_t limit = seed % 40;
    jq_buffer prefix{};
    jq_write_prefix(&prefix, value, limit);
    std::string whole = printed(value);
    EXPECT_GE(prefix.length, std::min(limit, whole.size())) << whole;
    EXPECT_TRUE(whole.starts_with(std::string_view(prefix.bytes, prefix.length))) << whole;
    jq_buffer_free(&prefix);
  }
}

TEST(Printing, ASliceOfAViewShowsOnlyItsElements) {
  jq_value view = jq_parse_json(text_of(R"([1,[2,3],"four",{"five":5},6.0])"));
  ASSERT_TRUE(jq_is_view(view));
  EXPECT_EQ(printed(jq_array_slice(view, 0, 2)), "[1,[2,3]]");
  EXPECT_EQ(printed(jq_array_slice(view, 2, 4)), R"(["four",{"five":5}])");
  jq_release(view);
}

}  // namespace
}  // namespace readings
