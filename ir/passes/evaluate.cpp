#include "ir/passes/evaluate.h"

#include <algorithm>
#include <cmath>

#include "runtime/core/program/error.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/object.h"

namespace jqj::ir {
namespace {

// The largest operands, in values and in runs of sixteen bytes. A constructor shares its operands, and may have more.
constexpr int kLargestOperand = 128;
constexpr int kLargestPart = 4096;

using Evaluator = jq_value (*)(const jq_value* operands, size_t count);

#define JQ_OPERANDS_1 operands[0]
#define JQ_OPERANDS_2 JQ_OPERANDS_1, operands[1]
#define JQ_OPERANDS_3 JQ_OPERANDS_2, operands[2]
#define JQ_OPERANDS_4 JQ_OPERANDS_3, operands[3]
#define JQ_OPERANDS_N operands, count
#define JQ_PRIMITIVE(name, arity, letters, result, flags) \
  [](const jq_value* operands, [[maybe_unused]] size_t count) { return jq_op_##name(JQ_OPERANDS_##arity); },
constexpr Evaluator kEvaluators[] = {
#include "runtime/primitives.def"
};

// What is left of `budget` after a frozen value. Negative if it does not fit.
int spend(int budget, jq_value value) {
  if (jq_is(value, JQ_STRING)) return budget - 1 - static_cast<int>(jq_string_length(value) / 16);
  for (uint32_t i = 0; jq_is_container(value) && i < jq_size(value) && budget > 0; i++) {
    budget = spend(budget - 1, jq_value_at(value, i));
  }
  return budget - 1;
}

// A container that holds a NaN equals only itself, so each evaluation has to make another.
bool holds_nan(jq_value value) {
  for (uint32_t i = 0; jq_is_container(value) && i < jq_size(value); i++) {
    jq_value child = jq_value_at(value, i);
    bool found =
        jq_is(child, JQ_NUMBER) ? std::isnan(jq_number_value(child)) : jq_is_counted(child) && holds_nan(child);
    jq_release(child);
    if (found) return true;
  }
  return false;
}

}  // namespace

ValueId evaluate(Program& program, const Instruction& instruction) {
  if (!std::ranges::all_of(instruction.operands, [&](ValueId operand) { return program.is_constant(operand); }))
    return {};
  // An array that grows by one element at a time is left for form_arrays, which makes it all at once.
  if (instruction.info().flags & (JQ_EFFECT | JQ_PINNED | JQ_UNBOUNDED | JQ_GUARDED) || instruction.is(JQ_OP_push))
    return {};
  bool constructs = instruction.is(JQ_OP_make_array) || instruction.is(JQ_OP_make_object);
  std::vector<jq_value> operands;
  for (ValueId operand : instruction.operands) {
    operands.push_back(program.values[operand].constant);
    if (spend(constructs ? kLargestPart : kLargestOperand, operands.back()) < 0) return {};
  }
  jq_value result = kEvaluators[instruction.primitive](operands.data(), operands.size());
  if (!jq_is_failed(result) && !holds_nan(result)) return program.constant(result);
  jq_release(jq_is_failed(result) ? jq_take_error() : result);
  return {};
}

}  // namespace jqj::ir
