// Records that nearly fit a learned layout give the general readers' results. vector_variants_test.py runs these tests
// again with each set of vector instructions.
#include <gtest/gtest.h>

#include <cstdlib>
#include <cstring>
#include <map>

#include "tests/runtime/matchings.h"
#include "tests/runtime/random_log.h"
#include "tests/support/command.h"

namespace readings {
namespace {

// It takes a few dozen records to tell a map.
constexpr size_t kSample = 40, kSmallSample = 6;

uint64_t log_count(uint64_t usual) {
  const char* wanted = std::getenv("JQJ_RANDOM_LOGS");
  return wanted ? std::strtoull(wanted, nullptr, 10) : usual;
}

// Each log gets another pair of a framing and a projection.
template <class Check>
void for_each_log(uint64_t count, Check check) {
  for (uint64_t seed = 0; seed < count && !testing::Test::HasFailure(); seed++) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    jq_separation separation = kSeparations[seed % 3];
    RandomLog log(seed, separation == JQ_BY_SPACE);
    Matching matching({.projection = projections()[seed / 3 % projections().size()],
                       .copies_views = true,
                       .separation = separation,
                       .forced_sample = seed % 5 < 2 ? kSmallSample : kSample});
    Matching::Report report = matching.read(log.lines(kSample));
    ASSERT_EQ(report.disagreement, "");
    check(log, matching);
  }
}

TEST(Matcher, AcceptsRecordsLikeItsSample) {
  size_t matches = 0;
  for_each_log(120, [&](RandomLog& log, Matching& matching) {
    Matching::Report report = matching.read(log.lines(10));
    ASSERT_EQ(report.disagreement, "");
    matches += report.matches;
  });
  // A kept key may be too long for a tape.
  EXPECT_GT(matches, 1100);
}

TEST(Matcher, AgreesOnNearFits) {
  size_t tried = 0, matches = 0;
  for_each_log(log_count(360), [&](RandomLog& log, Matching& matching) {
    for (int i = 0; i < 60; i++, tried++) {
      // Alone at the end of a buffer, and then with a record after it that a mistake would throw out of step.
      std::string text = log.near_fit();
      Matching::Report alone = matching.read(text);
      ASSERT_EQ(alone.disagreement, "");
      ASSERT_EQ(matching.read(text + "\n" + log.lines(1)).disagreement, "");
      matches += alone.matches > 0;
    }
  });
  EXPECT_GT(matches, tried / 4);
  EXPECT_LT(matches, tried * 3 / 4);
}

TEST(Matcher, RefusesARecordThatIsCutAtAnyByte) {
  for_each_log(48, [](RandomLog& log, Matching& matching) {
    std::string record = log.record();
    for (size_t length = 0; length < record.size(); length++) {
      ASSERT_EQ(matching.read(record.substr(0, length)).disagreement, "");
      ASSERT_EQ(matching.read(record.substr(0, length) + "\n").disagreement, "");
    }
  });
}

TEST(Matcher, AgreesWithEveryByteAtEveryPlace) {
  const std::string record = R"({"id":10,"a":{"id":-1.5,"s":"x\n"},"b":[true,"y"],"c":[{"b":null}]})";
  for (jq_separation separation : kSeparations) {
    for (jq_projection projection : {projections()[0], projections()[1], projections()[3], projections()[6]}) {
      Matching matching({.projection = projection, .copies_views = true, .separation = separation, .forced_sample = 1});
      ASSERT_EQ(matching.read(record + "\n").matches, 1);
      for (size_t place = 0; place < record.size(); place++) {
        for (int byte = 0; byte <= 0x80; byte++) {
          for (size_t replaced : {0, 1}) {
            std::string text = std::string(record).replace(place, replaced, 1, static_cast<char>(byte));
            ASSERT_EQ(matching.read(text + "\n").disagreement, "");
          }
        }
      }
    }
  }
}

// Every text of up to 11 such bytes after the opening bracket, in the place of a short array and of a short map.
TEST(Matcher, AgreesOnEveryShortContainer) {
  for (bool is_map : {false, true}) {
    std::string sample, alphabet = is_map ? "\",:" : "\",x";
    for (size_t i = 0; i < kSample; i++)
      sample += is_map ? R"({"c":{")" + std::to_string(i) + "\":\"x\"}}\n" : "{\"c\":[\"x\"]}\n";
    Matching matching({.projection = projections()[2], .forced_sample = kSample});
    ASSERT_EQ(matching.read(sample).matches, kSample);
    size_t matches = 0;
    for (uint32_t code = 1; code < 265'720; code++) {
      std::string inside;
      for (uint32_t rest = code; rest > 0; rest = (rest - 1) / 3) inside += alphabet[(rest - 1) % 3];
      if (inside.front() != '"' && inside.size() > 4) continue;
      Matching::Report report = matching.read((is_map ? "{\"c\":{" + inside + "}" : "{\"c\":[" + inside + "]") + "}\n");
      ASSERT_EQ(report.disagreement, "");
      matches += report.matches;
    }
    EXPECT_GT(matches, 100);
  }
}

TEST(Matcher, LengthensItsTapeForALargeRecord) {
  Matching matching({.projection = jq_whole_projection(), .forced_sample = 1});
  std::string text = "{\"a\":[{\"b\":1}]}\n{\"a\":[";
  for (int i = 0; i < 5000; i++) text += "{\"b\":" + std::to_string(i) + "},";
  Matching::Report report = matching.read(text + "{}]}\n");
  EXPECT_EQ(report.disagreement, "");
  EXPECT_EQ(report.matches, 2);
}

class MatchingCommand : public testing::Test {
 protected:
  // In some logs every record has a part that native code leaves to the interpreter.
  void TearDown() override { EXPECT_GT(2 * logs_matched_["jit"], logs_matched_["interpreter"]); }

  // Runs jqj on `input` with the general readers, and with each matcher.
  void expect_the_same_from_the_command(std::vector<std::string> args, const std::string& input);

 private:
  std::map<std::string, size_t> logs_matched_;  // By engine.
};

void MatchingCommand::expect_the_same_from_the_command(std::vector<std::string> args, const std::string& input) {
  jqj::test::Command command = {.args = std::move(args), .files = {{"log", input}}};
  command.args.insert(command.args.end(), {"--stats", "log", "--engine", "interpreter"});
  if (const char* kernel = std::getenv("SIMDJSON_FORCE_IMPLEMENTATION"))
    command.env["SIMDJSON_FORCE_IMPLEMENTATION"] = kernel;
  auto messages = [](const std::string& err) { return err.substr(0, err.rfind("records: ")); };
  jqj::test::Outcome expected = jqj::test::run_jqj(command);
  ASSERT_NE(expected.err.find("matched a layout: 0.0%"), std::string::npos) << expected.err;

  // A chunk with bad UTF-8 is not matched at all, so the chunks are small.
  command.env.insert({{"JQJ_LEARN_FROM", std::to_string(kSample)}, {"JQJ_CHUNK_SIZE", "3000"}});
  for (auto [engine, share] : {std::pair{"interpreter", "matched a layout: "}, {"jit", "matched in native code: "}}) {
    command.args.back() = engine;
    jqj::test::Outcome found = jqj::test::run_jqj(command);
    EXPECT_EQ(found.status, expected.status) << engine;
    EXPECT_EQ(found.out, expected.out) << engine;
    EXPECT_EQ(messages(found.err), messages(expected.err)) << engine;
    size_t place = found.err.rfind(share);
    ASSERT_NE(place, std::string::npos) << found.err;
    EXPECT_EQ(found.err.find("matched a layout: 0.0%"), std::string::npos) << found.err;
    logs_matched_[engine] += std::strtod(&found.err[place + std::strlen(share)], nullptr) > 0;
  }
}

const char* filter_for(uint64_t seed) {
  const char* filters[] = {".",           "[type, input_line_number]", "{id, b}", ".[]? | .a?, .id?", "[length, .b?]",
                           "select(.id?)"};
  return filters[seed % std::size(filters)];
}

// Small enough that no layout is learned unless that is forced.
std::string log_with_near_fits(RandomLog& log) {
  std::string text = log.lines(kSample);
  while (text.size() < 100'000) text += log.near_fit() + "\n" + log.lines(1);
  return text;
}

TEST_F(MatchingCommand, AgreesOnNearFitsByLines) {
  for (uint64_t seed = 0; seed < log_count(15) && !HasFailure(); seed++) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    RandomLog log(seed, false);
    expect_the_same_from_the_command({"-c", "--on-invalid", "raw", filter_for(seed)}, log_with_near_fits(log));
  }
}

TEST_F(MatchingCommand, AgreesOnNearFitsThatInputCatches) {
  for (uint64_t seed = 0; seed < log_count(10) && !HasFailure(); seed++) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    RandomLog log(seed, true);
    std::string filter = "range(3000) | try (input | " + std::string(filter_for(seed)) + ") catch .";
    expect_the_same_from_the_command({"-nc", filter}, log_with_near_fits(log));
  }
}

TEST_F(MatchingCommand, AgreesUpToTheFirstParseError) {
  for (uint64_t seed = 0; seed < log_count(10) && !HasFailure(); seed++) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    RandomLog log(seed, true);
    ExactReader reader(jq_exact_reader_new({}), jq_exact_reader_free);
    std::string text = log.lines(kSample);
    for (bool is_valid = true; is_valid || text.size() < 50'000;) {
      std::string record = log.near_fit() + "\n";
      jq_value value = jq_exact_read_sole(reader.get(), text_of(record));
      is_valid = !jq_is_absent(value);
      jq_release(value);
      if (is_valid || text.size() >= 50'000) text += record;
    }
    expect_the_same_from_the_command({"-c", filter_for(seed)}, text + log.lines(2));
  }
}

}  // namespace
}  // namespace readings
