// Which terms keep their value, which loops get an index, and which parts are detached. cases/reuse.jsonl has the
// results.
#include "tests/ir/printed_ir.h"

namespace jqj::ir {
namespace {

void expect_uses(const std::string& primitive, size_t wanted, std::initializer_list<const char*> filters) {
  for (const char* filter : filters) EXPECT_EQ(count(compiled(filter), "= " + primitive + " "), wanted) << filter;
}

TEST(Invariants, OfTheProcessAreShared) {
  expect_uses("recall_shared", 1,
              {"INDEX($ENV[]; .) as $set | $set[.id]", ".a + ($ENV | keys)", "$ENV as {$a} | . - ($a | split(\",\"))",
               "[range(1000)][.]", "def f(g): . + g; f($ENV | add)"});
}

TEST(Invariants, AreNotSharedIfCheapOrImpure) {
  expect_uses("recall_shared", 0,
              {"$ENV.a + .", "[1, 2] | add", "$ENV | map(debug)", "[range(3) | input]", "$ENV | map(now)",
               ". as $x | $ENV | map($x)", "label $l | ., ($ENV | map(break $l))"});
}

TEST(Invariants, OfALoopAreKeptInAVariable) {
  expect_uses("recall", 1, {". as $all | map(. / ($all | add))", "range(length) as $i | sort[$i]"});
  expect_uses("recall", 0, {"map(sort)", ". as $all | map($all.a)", "reduce range(3) as $i (.; sort)"});
}

TEST(Invariants, NeedNoKeepingInAProgramThatRunsOnce) {
  EXPECT_COUNT(compiled("[range(1000)] | .[0] = 1", true), "recall", 0);
}

TEST(Invariants, AreNotSharedByAProgramThatRunsOnce) {
  std::string text = compiled("range(2) as $i | [range(1000)][$i]", true);
  EXPECT_COUNT(text, "= recall ", 1);
  EXPECT_COUNT(text, "recall_shared", 0);
}

TEST(Searches, AreFoundInAnySpelling) {
  expect_uses("next_candidate", 1,
              {"IN($ENV[])", "IN(.id; $ENV[])", "IN($ENV[].id)", ". as $x | any($ENV[]; . == $x)",
               ". as $x | $ENV | all(. != $x)", ". as $r | $ENV[] | select(.id == $r.user)",
               ". as $r | $ENV | map(select(.ok and ($r.a | tostring) == (.id | ascii_downcase)))",
               ". as $x | reduce $ENV[] as $e (0; if $e == $x then . + 1 end)", "IN([1, 2][])", "IN($ENV[][])",
               ".[] as $x | .[] | select(.a? == $x)"});
}

TEST(Searches, MayWantSeveralValues) {
  expect_uses(
      "skip_to_candidate", 1,
      {"IN(.src, .dst; $ENV[])", ". as {$a, $b} | any($ENV[]; . == $a or . == $b)",
       ". as {$a, $b} | $ENV[] | select(.k == $a or $b == .k)", ". as $r | any($ENV[]; .k == ($r.a, $r.b, 1))"});
  expect_uses("skip_to_candidate", 0,
              {". as {$a, $b} | any($ENV[]; .j == $a or .k == $b)", ". as $a | any($ENV[]; (.j, .k) == $a)",
               ". as {$a, $b} | any($ENV[]; . == $a or .k or . == $b)",
               ". as {$a, $b} | any($ENV[]; . == $a or (.k | false) or . == $b)"});
}

TEST(Searches, AreNotFoundWhereATurnMatters) {
  expect_uses("next_candidate", 0,
              {". as $x | $ENV[] | . == $x", ". as $x | $ENV[] | debug | select(. == $x)",
               ". as $x | $ENV[] | select(.[$x] == 1)", ". as $x | $ENV[] | select(.a == .b)",
               ". as $x | $ENV[] | select(.a > $x and .b == 1)",
               ". as $x | foreach $ENV[] as $e (0; . + 1; select($e == $x))"});
}

TEST(Searches, AreNotIndexedIfMadeOnce) {
  expect_uses("next_candidate", 0, {".items[] | select(.a == 1)", ".[] | .tags[] | select(. == 1)"});
}

TEST(DetachParts, ThatAreOverwrittenOrDropped) {
  expect_uses("detach", 1,
              {"reduce .[] as $x ({}; .a = .a + $x)", "reduce .[] as $x ({}; .[$x.k].b = (.[$x.k].b // {}) + $x)",
               "reduce .[] as $x (null; {a: (.a + $x), n: (.n + 1)})", "reduce .[] as $x ({}; . + {a: (.a + $x)})",
               "reduce .[] as $x ({}; setpath([$x]; getpath([$x]) + $x))"});
  expect_uses("detach_path", 1, {"reduce .[] as $p ({}; setpath($p; getpath($p) + {a: 1}))"});
}

TEST(DetachParts, NotIfTheyMayBeReadAgain) {
  expect_uses("detach", 0,
              {"reduce .[] as $x ({}; .b = .a + $x)", "reduce .[] as $x ({}; .[$x] = .a + $x)",
               "reduce .[] as $x (null; {a: (.a + $x), b: .a})", "reduce .[] as $x ({}; .a += .a + $x)",
               "reduce .[] as $x ({}; . as $s | try (.a = .a + $x) catch $s)"});
}

}  // namespace
}  // namespace jqj::ir
