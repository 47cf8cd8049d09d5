// What lowering makes of generators, definitions and assignments.
#include "tests/ir/printed_ir.h"

namespace jqj::ir {
namespace {

TEST(Lowering, APipelineOfGeneratorsIsOneLoop) {
  Program program = lowered(".[] | select(.a > 1) | .b");
  std::string text = tidied(program);
  EXPECT_COUNT(text, "function", 1);
  EXPECT_COUNT(text, "child_count", 1);
  EXPECT_COUNT(text, "call", 0);
}

TEST(Lowering, AConsumerIsNotCopied) {
  Program program = lowered("(.a, .b, .c) | ascii_downcase");
  EXPECT_COUNT(tidied(program), "ascii_downcase", 1);
}

TEST(Lowering, ABreakIsAJumpUnlessATryCanCatchIt) {
  Program plain = lowered("label $out | .[] | ., break $out");
  EXPECT_COUNT(tidied(plain), "new_label", 0);
  Program guarded = lowered("label $out | try break $out catch .");
  EXPECT_COUNT(tidied(guarded), "new_label", 1);
}

TEST(Inlining, SmallDefinitionsDisappear) {
  const char* filter = "def twice(f): f | f; twice(.a)";
  Program inlined = lowered(filter);
  EXPECT_EQ(tidied(inlined), R"(function @filter(%0)
  %1 = index %0, "a" -> b1, b4
b1:
  %2 = index %1, "a" -> b2, b4
b2:
  %3: null = output %2 -> b3, b4
b3:
  done
b4:
  fail
)");
  Program apart = lowered(filter, {.inline_definitions = false});
  EXPECT_COUNT(tidied(apart), "function @twice", 1);
}

TEST(Inlining, ARecursiveDefinitionIsSpecialisedOnItsFilters) {
  Program program = lowered("def deep(f): if f then 1 + (.[0] | deep(f)) else 0 end; deep(.a), deep(.b)");
  std::string text = tidied(program);
  EXPECT_COUNT(text, "function @deep", 2);
  EXPECT_COUNT(text, "function @closure", 0);
}

TEST(Inlining, ADefinitionThatChangesItsFiltersTakesClosures) {
  Program program = lowered("def deep(f): if f then 1 + deep(f | .a) else 0 end; deep(.a), deep(.b)");
  EXPECT_COUNT(tidied(program), "function @deep", 1);
}

TEST(FusedAssignments, StepsAndFiltersBecomeOneDescent) {
  for (const char* filter : {".a[.i].b += 1", "(.[] | select(.a) | .b) |= . + 1", "map_values(.a)", "first.a = 1"}) {
    Program program = lowered(filter);
    std::string text = tidied(program);
    EXPECT_COUNT(text, "setpath", 0);
    EXPECT_COUNT(text, "trail_push", 0);
  }
}

TEST(FusedAssignments, PathsThatMayOverlapAreFollowedOneByOne) {
  for (const char* filter : {"(.a, .a.b) |= 1", ".. |= 1", ".[.[]] = 1"}) {
    Program program = lowered(filter);
    EXPECT_COUNT(tidied(program), "setpath", 1);
  }
}

std::string repeated(const std::string& part, int times) {
  std::string text;
  for (int i = 0; i < times; i++) text += part;
  return text;
}

struct Nesting {
  const char* before;
  const char* opening;
  const char* middle;
  const char* closing;
};

size_t code_size(Nesting nesting, int depth) {
  size_t lines = 0;
  on_large_stack([&] {
    lines = count(
        compiled(nesting.before + repeated(nesting.opening, depth) + nesting.middle + repeated(nesting.closing, depth)),
        "\n");
  });
  return lines;
}

TEST(Lowering, CodeGrowsLinearlyHoweverThingsNest) {
  const Nesting nestings[] = {
      {"", "(.a, .b) | ", ".", ""},
      {"", "(.a, (", ".[]", ") | .b)"},
      {"def f: .a; ", "def f: f | f; ", "f", ""},
      {"def f(g): g, g; ", "f(", ".a", ")"},
      {"def f($g): $g, g; ", "f(", ".a", ")"},
      {"", "def f: ", ".a", "; f, path(f)"},
      {"", "def f(g): ", ".a", " | g; f(.a), f(.b)"},
      {"", "if .a then .b, .c else ", ".d", " end | .e"},
      {"", "(.a, .b) |= (", ".c", ")"},
      {"", ". as [$a] ?// $a | (", "$a", ")"},
  };
  for (Nesting nesting : nestings) EXPECT_LE(code_size(nesting, 200), 5 * code_size(nesting, 50)) << nesting.opening;
}

}  // namespace
}  // namespace jqj::ir
