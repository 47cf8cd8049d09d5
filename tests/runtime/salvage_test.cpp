// The reader under --on-invalid salvage against a plain statement of its rules.
#include <gtest/gtest.h>

#include "tests/runtime/random_json.h"
#include "tests/runtime/salvagings.h"

namespace readings {
namespace {

using namespace std::string_literals;

std::string messy_log(uint64_t seed) {
  static const std::vector<std::string> kRecords = {R"({"a":1,"b":{"c":"d"}})",
                                                    R"({"a":2,"b":{"c":"}{"}})",
                                                    R"({ "a" : NaN })",
                                                    R"({"a":"\x41\xC3\xA9\\x41"})",
                                                    "{\"a\":\"\t\"}",
                                                    R"([{"a":1}])",
                                                    "{}",
                                                    R"(["{",":1}{"])",
                                                    R"("\x22")",
                                                    "12",
                                                    R"({"a":[1,",]",],})",
                                                    "{\n  \"a\": 1,\n  \"b\": {\"c\":\"d\"}\n}",
                                                    "{\r\n\t\"a\": [\r\n\t\t{\"a\":1},\r\n\r\n\t\t2\r\n\t],\r\n}",
                                                    "{ \n \"a\":\n {\"a\":1}\n}",
                                                    "{\n \"a\": 1 }\n}",
                                                    "{\n}"};
  static const std::vector<std::string> kBefore = {"",        "",         "",
                                                   " ",       "09:00 ",   "[pod/a] ",
                                                   "[",       "[1,",      "\x1B[36mweb | \x1B[0m",
                                                   "{main} ", "{\"",      "\xEF\xBB\xBF",
                                                   "\xE9 ",   "",         "",
                                                   ",",       " \"k\": ", "\"k\": 1 ",
                                                   "}"};
  static const std::vector<std::string> kAfter = {"\n",  "\n",  "\n",  "\n",   "\r\n",      "\n\n",      "",
                                                  "",    " ",   "\0"s, "\x1E", "\0\0\0\n"s, "\x1B[0m\n", "\x1B[K",
                                                  "]\n", ",\n", ",",   " , ",  ",\r\n"};
  RandomJson random(seed);
  auto pick = [&](const std::vector<std::string>& choices) { return choices[random.below(choices.size())]; };
  std::string text;
  for (size_t count = 1 + random.below(12); count > 0; count--) {
    std::string record = random.below(8) ? pick(kRecords) : random.records(1);
    if (random.below(8) == 0) record.resize(random.below(record.size()));
    if (random.below(12) == 0) record.erase(0, random.below(record.size() + 1));
    text += pick(kBefore);
    text += record + pick(kAfter);
  }
  return random.below(4) ? text : random.damaged(text);
}

TEST(Salvage, FollowsItsRulesOnMessyLogs) {
  const char* setting = std::getenv("JQJ_RANDOM_LOGS");
  uint64_t count = setting ? std::strtoull(setting, nullptr, 10) : 1500;
  for (uint64_t seed = 0; seed < count; seed++) {
    std::string text = messy_log(seed);
    ASSERT_EQ(salvage_disagreement(text, 1 + seed % 61), "") << testing::PrintToString(text) << " " << seed;
  }
}

TEST(Salvage, MatchesRecordsBehindPrefixesAndInChains) {
  for (const std::string& form : {"09:00 @\n"s, "[pod/a] @\r\n"s, "\x1B[36mweb | \x1B[0m@\x1B[0m\n"s, "\x1E@\n"s, "@"s,
                                  "@\0"s, "{main} @ \n"s, "[@]\n"s, "@,\n"s, "  , @\r\n"s}) {
    std::string text;
    for (int n = 0; n < 100; n++)
      text += std::string(form).replace(form.find('@'), 1, R"({"n":)" + std::to_string(n) + R"(,"x":NaN})");
    EXPECT_EQ(salvage_disagreement(text, 97), "") << form;
    EXPECT_EQ(Salvaging(text, {SIZE_MAX, true}).counts.matched_records, 100) << form;
    EXPECT_EQ(Salvaging(text, {SIZE_MAX}).counts.exact_bytes, 0) << form;
  }
}

}  // namespace
}  // namespace readings
