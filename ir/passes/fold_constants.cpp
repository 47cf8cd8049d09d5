// Computing what constants and types decide.
#include <algorithm>

#include "ir/analysis/graph.h"
#include "ir/passes/evaluate.h"
#include "ir/passes/passes.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/object.h"

namespace jqj::ir {
namespace {

constexpr Type kFalsy = JQ_T_NULL | JQ_T_FALSE;

struct Specialisation {
  jq_primitive general;
  jq_primitive special;
  bool compares;
};

constexpr Specialisation kForNumbers[] = {
    {JQ_OP_plus, JQ_OP_plus_numbers},
    {JQ_OP_minus, JQ_OP_minus_numbers},
    {JQ_OP_times, JQ_OP_times_numbers},
    {JQ_OP_divide, JQ_OP_divide_numbers},
    {JQ_OP_modulo, JQ_OP_modulo_numbers},
    {JQ_OP_sum_step, JQ_OP_plus_numbers},
    {JQ_OP_equal, JQ_OP_equal_doubles, true},
    {JQ_OP_less, JQ_OP_less_doubles, true},
    {JQ_OP_greater, JQ_OP_greater_doubles, true},
};

class Folder {
 public:
  explicit Folder(Program& program) : program_(program), makers_(program.values.size()) {}

  bool run() {
    for (BlockId id : reachable_blocks(program_)) {
      Block& block = program_.blocks[id];
      std::erase_if(block.code, [&](Instruction& instruction) {
        program_.resolve_operands(instruction);
        return instruction.is_primitive() && fold(instruction) && instruction.op == Op::Apply;
      });
      fold_terminator(block);
    }
    return changed_;
  }

 private:
  struct Maker {
    jq_primitive primitive = JQ_PRIMITIVE_COUNT;
    ValueId operand;
  };

  ValueId truth(bool value) { return program_.constant(jq_bool(value)); }

  // Whether `value` is within `type`, if its own type decides that.
  ValueId test(ValueId value, Type type) {
    if (is_within(program_.type(value), type)) return truth(true);
    return program_.type(value) & type ? ValueId{} : truth(false);
  }

  // What `primitive` was applied to, if that is how `value` was made.
  ValueId operand_of(jq_primitive primitive, ValueId value) const {
    return makers_.has(value) && makers_[value].primitive == primitive ? makers_[value].operand : ValueId{};
  }

  // `type == "string"` needs only the tag.
  void compare_kinds(Instruction& instruction) {
    ValueId subject = instruction.is(JQ_OP_equal) ? operand_of(JQ_OP_type, instruction.operands[0]) : ValueId{};
    if (!subject || !program_.is_constant(instruction.operands[1])) return;
    for (jq_value example : {jq_null(), jq_number(0), jq_empty_string(), jq_empty_array(), jq_empty_object()}) {
      if (!jq_same_bits(jq_op_type(example), program_.values[instruction.operands[1]].constant)) continue;
      instruction.primitive = JQ_OP_has_kind;
      instruction.operands = {subject, program_.constant(example)};
      changed_ = true;
      return;
    }
  }

  bool is_empty_array(ValueId value) const {
    return program_.is_constant(value) && jq_is(program_.values[value].constant, JQ_ARRAY) &&
           jq_size(program_.values[value].constant) == 0;
  }

  // A value that the result must equal, whatever the operands turn out to be.
  ValueId known_result(const Instruction& instruction) {
    ValueId first = instruction.operands[0];
    ValueId last = instruction.operands.back();
    auto first_if = [&](Type type) { return is_within(program_.type(first), type) ? first : ValueId{}; };
    switch (instruction.primitive) {
      case JQ_OP_not: {
        ValueId inner = operand_of(JQ_OP_not, first);
        return inner && is_within(program_.type(inner), JQ_T_BOOLEAN) ? inner : test(first, kFalsy);
      }
      case JQ_OP_is_absent: return test(first, JQ_T_INTERNAL);
      case JQ_OP_is_iterable: return test(first, JQ_T_CONTAINER);
      case JQ_OP_has_kind:
        if (!program_.is_constant(last)) return {};
        return test(first, program_.type(last) & JQ_T_NUMBER ? Type{JQ_T_NUMBER} : program_.type(last));
      case JQ_OP_on_trail: return first == instruction.operands[2] && last == truth(false) ? truth(true) : ValueId{};
      case JQ_OP_range_bound: return first_if(JQ_T_NUMBER);
      case JQ_OP_raise_if_held: return first_if(JQ_T_ANY & ~JQ_T_ARRAY);
      case JQ_OP_or_null: return first_if(JQ_T_ANY);
      case JQ_OP_tostring: return first_if(JQ_T_STRING);
      case JQ_OP_delpaths:
      case JQ_OP_remove_all: return is_empty_array(last) ? first : ValueId{};
      default: return {};
    }
  }

  void specialise(Instruction& instruction) {
    if (instruction.operands.size() != 2) return;
    Type left = program_.type(instruction.operands[0]);
    Type right = program_.type(instruction.operands[1]);
    const auto* found = std::ranges::find(kForNumbers, instruction.primitive, &Specialisation::general);
    if (found == std::end(kForNumbers) || !is_within(left | right, JQ_T_NUMBER)) return;
    bool digits_may_decide = (left | right) & JQ_T_BOXED_LITERAL && left != JQ_T_DOUBLE && right != JQ_T_DOUBLE;
    if (found->compares && digits_may_decide) return;
    instruction.primitive = found->special;
    program_.values[instruction.result].type = instruction.info().result;
    changed_ = true;
  }

  // Returns whether the result has been replaced.
  bool fold(Instruction& instruction) {
    specialise(instruction);
    compare_kinds(instruction);
    ValueId result = known_result(instruction);
    if (!result) result = evaluate(program_, instruction);
    if (result) program_.replace(instruction.result, result);
    makers_[instruction.result] = {instruction.primitive, instruction.operands[0]};
    changed_ |= static_cast<bool>(result);
    return static_cast<bool>(result);
  }

  void go_to(Block& block, size_t target) {
    block.end_with(Op::Jump, {}, {block.targets[target]});
    changed_ = true;
  }

  void fold_terminator(Block& block) {
    Instruction& terminator = block.terminator();
    if (terminator.op == Op::Invoke) {
      if (program_.values[terminator.result].replacement) return go_to(block, 0);
      if (terminator.info().flags & JQ_RAISES) return;
      terminator.op = Op::Apply;
      block.code.emplace_back();
      go_to(block, 0);
    } else if (terminator.op == Op::Switch && program_.is_constant(terminator.operands[0])) {
      go_to(block, static_cast<size_t>(jq_number_value(program_.values[terminator.operands[0]].constant)));
    } else if (terminator.op == Op::Branch) {
      while (ValueId inner = operand_of(JQ_OP_not, terminator.operands[0])) {
        terminator.operands[0] = inner;
        std::swap(block.targets[0], block.targets[1]);
        changed_ = true;
      }
      if (ValueId falsy = test(terminator.operands[0], kFalsy)) go_to(block, falsy == truth(true) ? 1 : 0);
    }
  }

  Program& program_;
  Table<ValueId, Maker> makers_;
  bool changed_ = false;
};

}  // namespace

bool fold_constants(Program& program) { return Folder(program).run(); }

}  // namespace jqj::ir
