// Long programs compile, and those that nest too deeply are refused.
#include <gtest/gtest.h>

#include "tests/frontend/analysis.h"
#include "tests/support/sanitizers.h"

namespace jqj::test {
namespace {

using frontend::max_nesting;

struct Nesting {
  const char* before;
  const char* middle;
  const char* after;

  std::string program(size_t depth) const { return repeat(before, depth) + middle + repeat(after, depth); }
};

constexpr Nesting nestings[] = {
    {"(", "1", ")"},       {"[", "1", "]"},       {"{a:", "1", "}"},
    {"-", "1", ""},        {"", "1", "+1"},       {"", "1", "|."},
    {"", "1", "//1"},      {"", ".a", ".a"},      {"", "1", "?"},
    {"try ", "1", ""},     {"\"\\(", "1", ")\""}, {". as $x|", "1", ""},
    {"def f:", "1", ";f"}, {"first(", "1", ")"},  {"if 1 then ", "1", " end"},
};

TEST(ProgramSize, NestingWithinTheLimitCompiles) {
  SKIP_IF_STACK_IS_SHADOWED();
  for (const Nesting& nesting : nestings) {
    EXPECT_EQ(analyse(nesting.program(max_nesting / 10)).error, "") << nesting.program(2);
  }
  EXPECT_EQ(analyse("1" + repeat("+1", max_nesting - 1)).error, "");
}

TEST(ProgramSize, NestingPastTheLimitIsOneError) {
  SKIP_IF_STACK_IS_SHADOWED();
  std::vector<std::string> programs = {". as " + repeat("[", max_nesting),
                                       "if 1 then 1" + repeat(" elif 1 then 1", max_nesting)};
  for (const Nesting& nesting : nestings) programs.push_back(nesting.program(max_nesting));
  for (const std::string& program : programs) {
    const std::string error = analyse(program).error;
    EXPECT_TRUE(error.starts_with("jq: error: Program is nested ")) << program.substr(0, 20);
    EXPECT_TRUE(error.ends_with("jq: 1 compile error\n")) << program.substr(0, 20);
  }
}

TEST(ProgramSize, ChainsInParenthesesAddUp) {
  const std::string chain = repeat("+1", max_nesting / 2);
  EXPECT_EQ(analyse("(1" + chain + ")").error, "");
  EXPECT_TRUE(analyse("(1" + chain + ")" + chain).error.starts_with("jq: error: Program is nested "));
}

TEST(ProgramSize, RunsOfCommasAndDefinitionsHaveNoLimit) {
  EXPECT_EQ(analyse("1" + repeat(",1", 2 * max_nesting)).error, "");
  std::string chain = "def f0: nosuch;\n";
  for (size_t i = 0; i <= max_nesting; i++) chain += "def f" + std::to_string(i + 1) + ": f" + std::to_string(i) + ";";
  const std::string error = analyse(chain + "f" + std::to_string(max_nesting + 1)).error;
  EXPECT_TRUE(error.starts_with("jq: error: nosuch/0 is not defined")) << error;
}

}  // namespace
}  // namespace jqj::test
