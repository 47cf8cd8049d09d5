// The passes that reshape functions and control flow.
#include "tests/ir/printed_ir.h"

namespace jqj::ir {
namespace {

TEST(Simplify, ABooleanThatIsOnlyTestedBecomesControlFlow) {
  Program program = lowered("select(.a and .b)");
  fold_constants(program);
  simplify(program);
  fold_constants(program);
  std::string text = tidied(program);
  EXPECT_COUNT(text, "branch", 2);
  EXPECT_COUNT(text, "jump", 0);
}

TEST(TailCalls, BecomeALoop) {
  Program program = lowered("def down: if .next then .next | down else . end; down");
  EXPECT_COUNT(tidied(program), "call @down", 2);
  loop_tail_calls(program);
  EXPECT_COUNT(tidied(program), "call @down", 1);
}

TEST(TailCalls, ACallWithWorkAfterItStays) {
  for (const char* filter :
       {"def f: 1 + f; f", "def f: try f catch 1; f", "def f: f, 1; f", "def f(g): f(g | g); f(.)"}) {
    Program program = lowered(filter);
    loop_tail_calls(program);
    EXPECT_COUNT(tidied(program), "call @f", 2);
  }
}

TEST(Contify, AFunctionWithOneCallJoinsItsCaller) {
  Program program = lowered("def f: .a; f", {.inline_definitions = false});
  EXPECT_TRUE(contify(program));
  EXPECT_COUNT(tidied(program), "function", 1);
}

TEST(Contify, AConsumerWithSeveralCallsResumesThroughASwitch) {
  Program program = lowered("(.a[], .b[]) | ascii_downcase");
  EXPECT_TRUE(contify(program));
  std::string text = tidied(program);
  EXPECT_COUNT(text, "function", 1);
  EXPECT_COUNT(text, "switch", 1);
}

TEST(SpecialiseClosures, ARecursiveGeneratorTakesInItsConsumer) {
  Program program = lowered("[..]");
  EXPECT_COUNT(tidied(program), "call %", 1);
  EXPECT_TRUE(specialise_closures(program));
  EXPECT_TRUE(contify(program));
  std::string text = tidied(program);
  EXPECT_COUNT(text, "call %", 0);
  EXPECT_COUNT(text, "function", 2);
}

TEST(PruneReturns, ARecursionThatAlwaysHasAValueIsNeverDone) {
  Program program = closed("def f: if .a then 1 + (.a | f) else 0 end; f");
  EXPECT_COUNT(tidied(program, Phase::Closed), "done", 3);
  EXPECT_TRUE(prune_returns(program));
  EXPECT_COUNT(tidied(program, Phase::Closed), "done", 1);
}

TEST(CloseFunctions, ValuesPassThroughTheFrameAndJumpsEscape) {
  Program program = lowered(".a as $x | first(.. | select(. == $x))");
  close_functions(program);
  std::string text = tidied(program, Phase::Closed);
  EXPECT_COUNT(text, "keeping", 1);
  EXPECT_COUNT(text, "escape @filter", 1);
  EXPECT_COUNT(text, "claim", 1);
}

TEST(PromoteVariables, AnAccumulatorBecomesALoopParameter) {
  Program program = lowered("reduce .[] as $x (0; . + $x)");
  EXPECT_COUNT(tidied(program), "store", 2);
  promote_variables(program);
  std::string text = tidied(program);
  EXPECT_COUNT(text, "store", 0);
  EXPECT_COUNT(text, "(0, 0)", 1);
}

}  // namespace
}  // namespace jqj::ir
