// The limits in docs/limits.md, on each engine, under caps on memory and time.
#include <gtest/gtest.h>

#include "tests/support/command.h"
#include "tests/support/sanitizers.h"

namespace jqj::test {
namespace {

constexpr size_t kUsualCap = 4'000'000 / 1024;

std::string repeat(const std::string& part, size_t times) {
  std::string text;
  while (times-- > 0) text += part;
  return text;
}

class Limits : public testing::TestWithParam<const char*> {
 protected:
  // The exit status, then standard output and standard error.
  static std::string result_of(const std::string& filter, const std::string& input = "null", size_t cap = kUsualCap) {
    Outcome outcome = run_jqj({.args = {"--engine", GetParam(), "-c", "-f", "filter.jq"},
                               .input = input,
                               .files = {{"filter.jq", filter}},
                               .memory_mib = cap,
                               .seconds = 300});
    return std::to_string(outcome.status) + " " + outcome.out + outcome.err;
  }
};

TEST_P(Limits, InputNestsTenThousandDeep) {
  std::string deepest = repeat("[", 10'000) + repeat("]", 10'000);
  EXPECT_EQ(result_of(".", deepest), "0 " + deepest + "\n");
  EXPECT_EQ(result_of(".", "1 [" + deepest + "]"),
            "5 1\njq: parse error: Exceeds depth limit for parsing at line 1, column 10003\n");
}

TEST_P(Limits, AProgramNestedTooDeeplyIsACompileError) {
  SKIP_IF_STACK_IS_SHADOWED();
  EXPECT_EQ(result_of(repeat("(", 10'000) + "1" + repeat(")", 10'000)), "0 1\n");
  EXPECT_TRUE(result_of(repeat("(", 1'000'000)).starts_with("3 jq: error: Program is nested "));
}

TEST_P(Limits, RecursionGoesAMillionDeep) {
  SKIP_IF_SANITIZED();
  EXPECT_EQ(result_of("def f: if . == 0 then 0 else (. - 1 | f) + 1 end; f", "1000000"), "0 1000000\n");
  EXPECT_EQ(result_of("def f: if . == 0 then 0 else (. - 1 | f), 1 end; [f] | add", "1000000"), "0 1000000\n");
  EXPECT_EQ(result_of("def f(g): if . == 0 then g else [. - 1 | f(g)][0] + 1 end; f(0)", "1000000"), "0 1000000\n");
}

TEST_P(Limits, EndlessRecursionFailsItsRecordOnly) {
  SKIP_IF_STACK_IS_SHADOWED();
  EXPECT_EQ(result_of("def f: 1 + f; if . then try f catch 0 else 7 end", "true false\n", 400),
            "0 7\njq: error (at <stdin>:1): Recursion is too deep\n");
}

// A large program has little inlined.
TEST_P(Limits, LoopsTakeNoStackInALargeProgram) {
  std::string unused = "def unused: 0" + repeat(", .a", 20'000) + "; ";
  std::string loops =
      "last(range(.)), until(. == 0; . - 1), last(while(. > 0; . - 1)), last(limit(.; repeat(2))), "
      "last(recurse(. - 1; . > 2)), last(range(.; 3; -1))";
  EXPECT_EQ(result_of(unused + loops, "1000000", 400), "0 999999\n0\n1\n2\n3\n4\n");
}

TEST_P(Limits, ValuesNestAMillionDeep) {
  SKIP_IF_SANITIZED();
  std::string deep = "def deep(f): reduce range(1000000) as $_ (0; f); ";
  EXPECT_EQ(result_of(deep + "deep([.]) == deep([.]), (deep({a: .}) * deep({a: .}) | length)"), "0 true\n1\n");
  EXPECT_EQ(result_of(deep + "deep([.]) | flatten, contains(.), (walk(.) | length)"), "0 [0]\ntrue\n1\n");
  EXPECT_TRUE(result_of(deep + "deep([.])") == "0 " + repeat("[", 1'000'000) + "0" + repeat("]", 1'000'000) + "\n");
}

TEST_P(Limits, AValueDeeperThanTheStackIsFreedButNotCompared) {
  SKIP_IF_SANITIZED();
  std::string deep = "def deep: reduce range(2000000) as $_ (0; [.]); ";
  EXPECT_EQ(result_of(deep + "(deep | length), deep < deep", "null", 400),
            "5 1\njq: error: a value is nested too deeply\n");
}

TEST_P(Limits, HugeRepeatsAndIndicesRaise) {
  EXPECT_EQ(result_of(R"(try ("ab" * 2e9) catch ., try (.[1e9] = 1) catch ., [1][1e300])"),
            "0 \"Repeat string result too long\"\n\"Array index too large\"\nnull\n");
}

TEST_P(Limits, RunningOutOfMemoryKeepsEarlierResults) {
  SKIP_IF_SANITIZED();
  for (const char* greedy : {"[range(infinite)]", ".[5e8] = 1", R"("x" | until(false; . + .))"}) {
    EXPECT_EQ(result_of(std::string("1, (") + greedy + ")", "null", 400), "5 1\njq: error: cannot allocate memory\n");
  }
}

TEST_P(Limits, EndlessBacktrackingRaises) {
  EXPECT_EQ(result_of(R"(try ("a" * 50 + "b" | test("^(a+)+$")) catch .[:47])"),
            "0 \"Regex failure: the pattern backtracks too much \"\n");
}

// Keys with the same length and the same eight bytes at each end have one fingerprint. Linear probing on that alone
// would take hours.
TEST_P(Limits, KeysMadeToCollideAreFoundAsSoonAsOthers) {
  std::string object = "{";
  for (int i = 0; i < 500'000; i++) object += "\"samehead" + std::to_string(1'000'000 + i) + "sametail\":1,";
  object.back() = '}';
  EXPECT_EQ(result_of("([.[keys_unsorted[]]] | add), (with_entries(.) | length)", object), "0 500000\n500000\n");
}

INSTANTIATE_TEST_SUITE_P(Engines, Limits, testing::Values("interpreter", "jit", "auto"),
                         [](const auto& engine) { return engine.param; });

}  // namespace
}  // namespace jqj::test
