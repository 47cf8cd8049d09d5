// The fast reader against the exact one, however the input is cut.
#include <gtest/gtest.h>

#include <cstdlib>

#include "runtime/core/json/record.h"
#include "runtime/library/builtins/parse_json.h"
#include "tests/runtime/random_json.h"
#include "tests/runtime/readings.h"

namespace readings {
namespace {

std::string repeated(std::string_view text, size_t count) {
  std::string result;
  for (size_t i = 0; i < count; i++) result += text;
  return result;
}

std::string on_one_line(std::string text) {
  std::replace(text.begin(), text.end(), '\n', ' ');
  return text;
}

size_t handovers(std::string_view text, size_t step = SIZE_MAX) {
  return Relay(text, step, Delivery::kSingly).handovers;
}

TEST(Readers, AgreeOnStandardJsonWithoutHandingOver) {
  for (uint64_t seed = 0; seed < 400; seed++) {
    RandomJson random(seed);
    std::string text = random.records(4);
    ASSERT_EQ(disagreement(text, 1 + seed % 9), "") << text;
    ASSERT_EQ(handovers(text, 1 + seed % 50), 0) << text;
  }
}

TEST(Readers, AgreeOnDamagedJson) {
  for (uint64_t seed = 0; seed < 3000; seed++) {
    RandomJson random(seed);
    std::string text = random.damaged(random.records(2));
    ASSERT_EQ(disagreement(text, 1 + seed % 9), "") << text;
  }
}

TEST(Readers, AgreeOverManyPieces) {
  for (uint64_t seed = 0; seed < 4; seed++) {
    RandomJson random(seed);
    std::string text = random.records(400);
    for (const std::string& variant : {text, on_one_line(text)}) {
      EXPECT_EQ(disagreement(variant, 20011), "") << seed;
      EXPECT_EQ(handovers(variant), 0) << seed;
      EXPECT_EQ(disagreement(random.damaged(variant), 20011), "") << seed;
    }
  }
}

TEST(Readers, AgreeOnTokensLongerThanAPiece) {
  for (const std::string& token : {'"' + repeated("é\\\"\\\\ ,", 9000) + '"', repeated("1234567", 9000),
                                   '"' + repeated("x", 40000) + "\xFF\"", '"' + repeated("x", 40000) + "\n\""}) {
    for (const char* pattern : {"@ 1 ", "[1,@,2]\n", "{@:1}", "{\"a\":@"}) {
      std::string text = pattern;
      EXPECT_EQ(disagreement(text.replace(text.find('@'), 1, token), 5003), "") << pattern << token.substr(0, 9);
    }
  }
  EXPECT_EQ(handovers("[\"" + repeated("a\\\"", 40000) + "\"]", 5003), 0);
}

TEST(Readers, HandOverOnlyTheOddRecords) {
  std::string clean = repeated("{\"level\":\"info\",\"n\":[1,2.5]}\n", 700);
  for (const char* odd : {"{\"n\":+1}\n", "{\"s\":\"caf\xE9\"}\n", "[007]\n", "\xEF\xBB\xBF[]\n"}) {
    std::string text = repeated(clean + odd, 3).append(clean);
    EXPECT_EQ(handovers(text), 3) << odd;
    EXPECT_EQ(disagreement(text, 30011), "") << odd;
  }
}

TEST(Readers, TakeTheUsualSpellingsOfNanAndInfinityWithoutHandingOver) {
  std::string text = R"({"a":NaN,"b":[nan,-NaN,Infinity,-Infinity,inf,-inf]} NaN )";
  EXPECT_EQ(handovers(text), 0);
  EXPECT_EQ(disagreement(text, 3), "");
  for (const char* other : {"[NaN1]", "[NaNa]", "[infinity]", "[Infinit]", "[nane5]", "[--inf]", "[NaN.5]"})
    EXPECT_EQ(disagreement(other, 3), "") << other;
}

TEST(Readers, AgreeWhenKeysDepartFromEarlierRecords) {
  std::string usual = R"({"id":1,"a_rather_long_key_name":{"id":2},"b" :3})"
                      "\n";
  for (const char* other :
       {R"({"id":1,"id":2})", R"({"id":1,"\u0069d":2})", R"({"id":1,"a_rather_long_key_name":{},"b" :3,"id":4})",
        R"({"id":1,"a_rather_long_key_nape":2})", R"({"id":1,"a_rather_long_key_name":{"id":2,"id":3}})", R"({"id"})",
        R"({"id":1,"a_rather_long_key_name":2,"b" 3})", "{\"id\"\n:1}"}) {
    EXPECT_EQ(disagreement(repeated((usual + other).append("\n"), 3), 7), "") << other;
  }
}

TEST(Readers, AgreeWhenKeysNeverRecur) {
  std::string text;
  for (int i = 0; i < 80000; i++) {
    std::string key = '"' + std::to_string(i) + '"';
    text.append("{").append(key).append(":1,\"a\":2,").append(i % 100 ? "\"b\"" : key).append(":3}\n");
  }
  const Relay relay(text, SIZE_MAX, Delivery::kSingly);
  EXPECT_EQ(relay.results.size(), 80000);
  EXPECT_EQ(relay.handovers, 0);
  EXPECT_TRUE(relay.results == exactly(text, SIZE_MAX));
}

TEST(Readers, ShareTheLimitOnNesting) {
  for (size_t depth : {10000, 10001}) {
    std::string text = repeated("{\"a\":", depth - 1) + "[]" + repeated("}", depth - 1);
    jq_value value = jq_parse_json(text_of(text));
    ASSERT_EQ(jq_is_failed(value), depth > JQ_MAX_NESTING);
    if (jq_is_failed(value)) {
      EXPECT_TRUE(printed(jq_take_error()).starts_with("\"Exceeds depth limit for parsing at line 1, column 50001 "));
    } else {
      EXPECT_TRUE(jq_is_view(value));
      EXPECT_EQ(printed(value), text);
      EXPECT_EQ(printed(jq_parse_json_sequence(text_of(text))), "[" + text + "]");
    }
  }
}

TEST(Readers, KeepALargeTextAfterItsSourceIsGone) {
  std::string text = "[" + repeated("{\"a\":\"b\"},", 150000) + "0]";
  jq_value value = jq_parse_json(text_of("  " + text + "\n"));
  EXPECT_EQ(printed(jq_parse_json(text_of("{\"another\":\"text, which is long enough\"}"))),
            "{\"another\":\"text, which is long enough\"}");
  EXPECT_TRUE(printed(value) == text);
}

TEST(ExactReader, ReportsTheFirstLineThatItRepaired) {
  ExactReader reader(jq_exact_reader_new({}), jq_exact_reader_free);
  jq_value value = jq_exact_read_sole(reader.get(), text_of("[\"\\ud83d\",\n\"a\xFF\",\n\"\xFF\"]"));
  EXPECT_EQ(printed(value), "[\"\uFFFD\",\"a\uFFFD\",\"\uFFFD\"]");
  EXPECT_EQ(jq_exact_reader_take_repaired_line(reader.get()), 2);
  EXPECT_EQ(jq_exact_reader_take_repaired_line(reader.get()), 0);
}

}  // namespace
}  // namespace readings
