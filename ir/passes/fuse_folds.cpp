// Reducing an array while it is being collected, so that it is never built.
#include <algorithm>

#include "ir/analysis/webs.h"
#include "ir/passes/passes.h"
#include "runtime/value/array.h"
#include "runtime/value/number.h"

namespace jqj::ir {
namespace {

// No step raises or has an effect that a program can see, so steps can move ahead of whatever yields later elements.
struct Fold {
  jq_primitive whole;
  jq_value (*initial)();
  jq_primitive step;
  jq_primitive finish;
};

constexpr Fold kFolds[] = {
    {JQ_OP_add, [] { return jq_null(); }, JQ_OP_sum_step, JQ_OP_sum_finish},
    {JQ_OP_length, [] { return jq_number(0); }, JQ_OP_count_step, JQ_OP_or_null},
    {JQ_OP_min, [] { return jq_absent(); }, JQ_OP_min_step, JQ_OP_or_null},
    {JQ_OP_max, [] { return jq_absent(); }, JQ_OP_max_step, JQ_OP_or_null},
};

void change_primitive(Program& program, Instruction& instruction, jq_primitive primitive) {
  instruction.primitive = primitive;
  program.values[instruction.result].type = instruction.info().result;
}

bool fuse(Program& program, const Web& web) {
  if (web.uses.size() != 1 || web.steps.empty() || !web.uses[0].user(program).is_primitive()) return false;
  Instruction& reduction = web.uses[0].user(program);
  const Fold* fold = std::ranges::find(kFolds, reduction.primitive, &Fold::whole);
  ValueId empty = program.constant(jq_empty_array());
  auto starts_empty = [&](Use origin) {
    return origin.value(program) == empty || origin.value(program) == program.undefined();
  };
  if (fold == std::end(kFolds) || !std::ranges::all_of(web.origins, starts_empty)) return false;

  for (Use origin : web.origins) origin.value(program) = program.constant(fold->initial());
  for (ValueId parameter : web.parameters) program.values[parameter].type = kUnknownType;
  for (Use step : web.steps) change_primitive(program, step.user(program), fold->step);
  change_primitive(program, reduction, fold->finish);
  return true;
}

}  // namespace

bool fuse_folds(Program& program) {
  bool changed = false;
  auto is_push = [](const Instruction& instruction) { return instruction.is(JQ_OP_push); };
  for (const Web& web : find_webs(program, settle(program), is_push)) changed |= fuse(program, web);
  return changed;
}

}  // namespace jqj::ir
