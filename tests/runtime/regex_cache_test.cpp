// Compiled patterns are reused, turn native only after use, and belong to one thread.
#include <gtest/gtest.h>

#include <string>
#include <thread>
#include <vector>

#include "runtime/core/program/error.h"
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

jq_value hostList(const std::string& before, int count, const std::string& after = "") {
  std::string source;
  for (int i = 0; i < count; i++) source += (i ? "|" : "") + before + std::to_string(i) + ".example.com";
  source += after;
  return jq_string(source.data(), source.size());
}

TEST(RegexCache, KeepsLongPatternsWhileShortOnesComeAndGo) {
  constexpr size_t kMark = 12345;  // A pattern that is compiled again has done no work.
  jq_value list = hostList("host", 60'000);
  for (bool ascii : {true, false}) jq_regex_lookup(list, 0, ascii)->work = kMark;
  for (int i = 0; i < 5000; i++) ASSERT_FALSE(matches("a", "short" + std::to_string(i)));
  for (bool ascii : {true, false}) EXPECT_EQ(jq_regex_lookup(list, 0, ascii)->work, kMark);
  jq_release(list);
}

TEST(RegexCache, KeepsARefusal) {
  jq_value list = hostList("host", 1000, "(");
  for (int i = 0; i < 3; i++) {
    ASSERT_EQ(jq_regex_lookup(list, 0, true), nullptr);
    jq_release(jq_take_error());
    EXPECT_FALSE(jq_is_unique(list)) << "the cache holds it";
  }
  jq_release(list);
}

TEST(RegexCache, ALongListIsATrieThatIsWideOnlyIfItMustBe) {
  struct Expectation {
    const char* before;
    int count;
    bool wide;
    bool finder;
  };
  // Written out, 3,000 names would be over PCRE2's 64 KiB.
  for (Expectation expected : {Expectation{"host", 3000, false, false},
                               {"(?i)\\b(?:host)", 3000, false, false},
                               {"host", 50'000, true, false},
                               {"https?://", 10'000, true, true}}) {
    jq_value list = hostList(expected.before, expected.count);
    const jq_regex* regex = jq_regex_lookup(list, 0, true);
    EXPECT_EQ(regex->is_wide, expected.wide) << expected.before;
    EXPECT_EQ(regex->finder != nullptr, expected.finder) << expected.before;
    jq_release(list);
  }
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
