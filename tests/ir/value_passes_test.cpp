// The passes that make values cheaper.
#include "tests/ir/printed_ir.h"

namespace jqj::ir {
namespace {

TEST(FoldConstants, ComputesWhatItCan) {
  Program program = closed(R"(if 1 < 2 then {a: (3 * 1 | tostring), b: ("x" + "y")} else . end | .b)");
  while (fold_constants(program)) simplify(program);
  std::string text = tidied(program);
  EXPECT_COUNT(text, "branch", 0);
  EXPECT_COUNT(text, "plus", 0);
  EXPECT_COUNT(text, R"("xy")", 1);
}

TEST(FoldConstants, ATestOfTheTypeReadsTheTag) {
  std::string text = compiled(R"(select(type == "array"))");
  EXPECT_COUNT(text, "has_kind", 1);
  EXPECT_COUNT(text, "type", 0);
}

TEST(FoldConstants, LeavesErrorsEffectsAndLargeWorkToRunTime) {
  EXPECT_COUNT(compiled("1 / 0"), "divide", 1);
  EXPECT_COUNT(compiled("1 | debug | empty"), "debug", 1);
  EXPECT_COUNT(compiled(R"("x" * 1000000000)"), "times", 1);
}

TEST(InferTypes, NumbersNeedNoTestsAndNoCounts) {
  std::string text = compiled("null | reduce range(100) as $i (0; . + $i * $i)", true);
  EXPECT_COUNT(text, "plus_numbers", 2);
  EXPECT_COUNT(text, "times_numbers", 1);
  EXPECT_COUNT(text, "retain", 0);
  EXPECT_COUNT(text, "release", 1);  // The input.
}

TEST(InferTypes, FollowsRecursiveCalls) {
  Program program = closed("def f: if . < 2 then 1 else (. - 1 | f) + 1 end; 9 | f");
  infer_types(program);
  EXPECT_TRUE(fold_constants(program));
  std::string text = tidied(program, Phase::Closed);
  EXPECT_COUNT(text, "less_doubles", 1);
  EXPECT_COUNT(text, "plus_numbers", 1);
}

TEST(InferTypes, ANegationIsADoubleUnlessItsOperandMayBeALongLiteral) {
  EXPECT_COUNT(compiled("-length"), "double = negate", 1);
  EXPECT_COUNT(compiled("-.a"), "= negate", 1);
  EXPECT_COUNT(compiled("-.a"), "double = negate", 0);
}

TEST(InferTypes, LongLiteralsStillCompareAsDecimals) {
  std::string text = compiled("(if . then 1 else 100000000000000000001 end) == 100000000000000000000");
  EXPECT_COUNT(text, "= equal ", 1);
  EXPECT_COUNT(text, "equal_doubles", 0);
}

TEST(FormArrays, AKnownNumberOfElementsIsOneStep) {
  Program program = closed("[.a, .b, .c], . + [.d]");
  EXPECT_TRUE(form_arrays(program));
  std::string text = tidied(program, Phase::Closed);
  EXPECT_COUNT(text, "push", 0);
  EXPECT_COUNT(text, "make_array", 1);
  EXPECT_COUNT(text, "plus_element", 1);
}

TEST(SplitAggregates, LoopStateIsNeverBuilt) {
  Program program = closed("{a: .x, n: 0} | until(.n == 9; {a: (.a * 2), n: (.n + 1)}) | .a");
  EXPECT_TRUE(split_aggregates(program));
  EXPECT_COUNT(tidied(program, Phase::Closed), "make_object", 0);
}

TEST(SplitAggregates, UpdatedStateIsBuiltOnlyWhereItEscapes) {
  std::string text = compiled("reduce .[] as $x ({sum: 0, n: 0}; .sum += $x | .n += 1) | tojson");
  EXPECT_COUNT(text, "= put", 0);
  EXPECT_COUNT(text, "make_object", 1);
}

TEST(SplitAggregates, StateThatGainsAKeyStaysWhole) {
  EXPECT_COUNT(compiled("reduce .[] as $x ({n: 0}; .n += 1 | .last = $x)"), "= put", 2);
}

TEST(FuseFolds, AReducedArrayIsNeverBuilt) {
  for (const char* reduction : {"add", "length", "min", "max"}) {
    Program program = lowered(std::string("[.. | .a] | ") + reduction);
    EXPECT_TRUE(fuse_folds(program));
    EXPECT_COUNT(tidied(program), "push", 0);
  }
}

TEST(FuseFolds, AnArrayWithAnotherUseIsBuilt) {
  Program program = lowered("map(.a) | add / length");
  EXPECT_FALSE(fuse_folds(program));
}

TEST(Ownership, AnAccumulatorIsNeverShared) {
  EXPECT_COUNT(compiled("reduce inputs as $x ({}; if $x.ok then .a[$x.k] += [$x.v] else . end)"), "retain", 0);
}

TEST(Ownership, AnAppendAtAComputedPathTakesTheOldValueOut) {
  EXPECT_COUNT(compiled("(if .x then .a else .b end) += [1]"), "take_path", 1);
}

TEST(Ownership, AValueThatIsStillNeededIsRetained) { EXPECT_COUNT(compiled("[., .] | tojson"), "retain", 1); }

TEST(Verifier, FindsALeak) {
  Program program = closed(".a");
  EXPECT_NE(find_fault(program, Phase::Counted), "");
  place_reference_counts(program);
  EXPECT_EQ(find_fault(program, Phase::Counted), "");
}

TEST(Verifier, FindsAValueFromAnotherFunction) {
  Program program = lowered(". as $x | .. | $x");
  EXPECT_EQ(find_fault(program, Phase::Nested), "");
  EXPECT_NE(find_fault(program, Phase::Closed), "");
}

TEST(Verifier, FindsAnUndefinedValue) {
  Program program = closed(".a");
  program.blocks[program.functions[Program::kMain].entry].terminator().operands[0] = program.add_value();
  EXPECT_NE(find_fault(program, Phase::Closed).find("undefined"), std::string::npos);
}

}  // namespace
}  // namespace jqj::ir
