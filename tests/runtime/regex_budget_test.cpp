// A speculative run is abandoned when a search is dear, and only then.
#include <gtest/gtest.h>

#include <optional>
#include <string>

#include "runtime/core/program/context.h"
#include "runtime/core/program/error.h"
#include "runtime/core/value/string.h"
#include "runtime/library/regex/cache.h"
#include "runtime/primitives.h"

namespace {

std::string repeated(const std::string& text, size_t count) {
  std::string result;
  for (size_t i = 0; i < count; i++) result += text;
  return result;
}

// The number of matches, or nothing if the run is abandoned.
std::optional<size_t> countMatches(bool speculative, const std::string& text, const char* source, const char* flags) {
  jq_host host = {};
  host.is_speculative = speculative;
  jq_this_thread.host = &host;
  jq_value subject = jq_string(text.data(), text.size());
  jq_value pattern = jq_string_from_c(source);
  jq_value matches = jq_op_regex_scan(subject, pattern, jq_string_from_c(flags));
  jq_this_thread.host = nullptr;
  std::optional<size_t> count;
  if (jq_is_failed(matches)) {
    EXPECT_TRUE(jq_is_abandoning()) << source;
    jq_release(jq_take_error());
  } else {
    count = jq_size(matches);
  }
  for (jq_value value : {subject, pattern, matches}) jq_release(value);
  return count;
}

void expectPostponed(const std::string& text, const char* source, const char* flags, size_t matches) {
  EXPECT_EQ(countMatches(true, text, source, flags), std::nullopt) << source;
  EXPECT_EQ(countMatches(false, text, source, flags), matches) << source;
  EXPECT_EQ(countMatches(true, text, source, flags), std::nullopt) << source << ", once it is native";
}

TEST(RegexBudget, StopsBacktracking) { expectPostponed(repeated("a", 20) + "!", "^(a+)+b?$", "", 0); }

TEST(RegexBudget, StopsManyStartsThatEachRunFar) { expectPostponed(repeated("a", 20'000), "(?=a*[bc])", "", 0); }

TEST(RegexBudget, StopsASeriesOfSearchesThatAreEachCheap) {
  expectPostponed(repeated("a", 20'000), "a(?=a*$)", "g", 20'000);
  expectPostponed(repeated("a ", 3'000), "a", "gl", 3'000);
}

TEST(RegexBudget, StopsADeepStack) { expectPostponed(repeated("a", 120'000), "^(?:((((((((((a))))))))))|b)*$", "", 1); }

TEST(RegexBudget, StopsACallThatNeverEnds) { EXPECT_EQ(countMatches(true, "a", "(?R)a", ""), std::nullopt); }

TEST(RegexBudget, LetsOrdinarySearchesFinish) {
  for (size_t lines : {1, 10, 100, 10'000}) {
    const std::string text = repeated("GET /a/b.html 200 from joe@example.com\n", lines);
    EXPECT_EQ(countMatches(true, text, "\\w+", "g"), 9 * lines);
    EXPECT_EQ(countMatches(true, text, "(\\w+)@(\\w+)\\.com", "g"), lines);
    EXPECT_EQ(countMatches(true, text, "^GET.*html", "p"), 1);
    EXPECT_EQ(countMatches(true, text, "timeout|reset", "i"), 0);
  }
}

TEST(RegexBudget, MetersOnlyALongSubject) {
  const jq_value pattern = jq_string_from_c("[0-9]+x");
  EXPECT_EQ(countMatches(true, repeated("1x ", 300), "[0-9]+x", "g"), 300);
  EXPECT_EQ(jq_regex_lookup(pattern, 0, true)->metered, nullptr);
  EXPECT_EQ(countMatches(true, repeated("1x ", 30'000), "[0-9]+x", "g"), 30'000);
  EXPECT_NE(jq_regex_lookup(pattern, 0, true)->metered, nullptr);
}

}  // namespace
