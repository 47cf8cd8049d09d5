// Compiled patterns are reused, turn native only after use, and belong to one thread.
#include <gtest/gtest.h>

#include <string>
#include <thread>
#include <vector>

#include "runtime/core/value/string.h"
#include "runtime/library/regex/cache.h"
#include "runtime/primitives.h"

namespace {

bool matches(const std::string& text, const std::string& source) {
  jq_value subject = jq_string(text.data(), text.size());
  jq_value pattern = jq_string(source.data(), source.size());
  jq_value result = jq_op_regex_test(subject, pattern, jq_null());
  jq_release(subject);
  jq_release(pattern);
  return jq_is(result, JQ_TRUE);
}

TEST(RegexCache, FindsAPatternByItsTextAndOptions) {
  jq_value computed = jq_string_from_c("a pattern that is not short");
  jq_value constant = jq_freeze(jq_retain(computed));
  jq_regex* regex = jq_regex_lookup(computed, 0, true);
  EXPECT_EQ(jq_regex_lookup(constant, 0, true), regex);
  EXPECT_EQ(jq_regex_lookup(constant, JQ_REGEX_GLOBAL, true), regex);
  EXPECT_NE(jq_regex_lookup(constant, JQ_REGEX_IGNORE_CASE, true), regex);
  EXPECT_NE(jq_regex_lookup(constant, 0, false), regex);
  jq_release(computed);
}

TEST(RegexCache, MakesNativeCodeOnlyForAPatternInUse) {
  const jq_regex* regex = jq_regex_lookup(jq_string_from_c("ho+t"), 0, true);
  EXPECT_TRUE(matches("hoot", "ho+t"));
  EXPECT_EQ(regex->tier, jq_regex::JQ_REGEX_INTERPRETED);
  for (int i = 0; i < 1000; i++) ASSERT_TRUE(matches("hoot", "ho+t"));
  EXPECT_NE(regex->tier, jq_regex::JQ_REGEX_INTERPRETED);
}

TEST(RegexCache, ThreadsOverflowTheirOwnCaches) {
  std::vector<std::thread> threads;
  threads.reserve(3);
  for (int thread = 0; thread < 3; thread++) {
    threads.emplace_back([] {
      for (int i = 0; i < 5000; i++) {
        std::string number = std::to_string(i);
        ASSERT_TRUE(matches(number, "^" + number + "$"));
        ASSERT_FALSE(matches(number, "^" + std::to_string(i + 1) + "$"));
        ASSERT_EQ(matches(number, "[02468]$"), i % 2 == 0);
      }
    });
  }
  for (std::thread& thread : threads) thread.join();
}

}  // namespace
