#include "ir/ir.h"

#include <algorithm>
#include <cstring>

#include "runtime/core/value/number.h"
#include "runtime/core/value/string.h"

namespace jqj::ir {

Type type_of(jq_value value) {
  if (jq_is(value, JQ_NUMBER) && jq_is_literal(value)) {
    return jq_is_plain_number(value) ? JQ_T_SHORT_LITERAL : JQ_T_BOXED_LITERAL;
  }
  constexpr Type by_kind[] = {JQ_T_NULL,   JQ_T_FALSE, JQ_T_TRUE,   JQ_T_DOUBLE,
                              JQ_T_STRING, JQ_T_ARRAY, JQ_T_OBJECT, JQ_T_INTERNAL};
  return by_kind[jq_kind_of(value)];
}

void Block::end_with(Op op, std::vector<ValueId> operands, std::vector<BlockId> new_targets) {
  terminator() = {op, std::move(operands)};
  targets = std::move(new_targets);
}

ValueId Program::add_parameter(BlockId block, Type type) {
  return blocks[block].parameters.emplace_back(add_value(type));
}

BlockId Program::add_block(FunctionId function) {
  return blocks.add({.function = function, .code = std::vector<Instruction>(1)});
}

BlockId Program::add_jump(FunctionId function, BlockId target, std::vector<ValueId> arguments) {
  BlockId block = add_block(function);
  blocks[block].end_with(Op::Jump, std::move(arguments), {target});
  return block;
}

FunctionId Program::add_function(std::string name, FunctionId parent) {
  FunctionId function = functions.add({.name = std::move(name), .parent = parent});
  functions[function].entry = add_block(function);
  functions[function].reference =
      values.add({.kind = Value::Kind::Function, .type = JQ_T_INTERNAL, .function = function});
  return function;
}

ValueId Program::constant(jq_value value) {
  value = jq_freeze(value);
  ValueId& known = constants_[{value.head, value.body}];
  if (!known) known = values.add({.kind = Value::Kind::Constant, .type = type_of(value), .constant = value});
  return known;
}

ValueId Program::undefined() {
  if (!undefined_) undefined_ = values.add({.kind = Value::Kind::Undefined, .type = JQ_T_NONE, .constant = jq_null()});
  return undefined_;
}

ValueId Program::global(const std::string& name) {
  ValueId& known = globals_[name];
  if (!known) {
    known = values.add(
        {.kind = Value::Kind::Global, .type = JQ_T_ANY, .constant = jq_freeze(jq_string(name.data(), name.size()))});
  }
  return known;
}

Instruction Program::apply(jq_primitive primitive, std::vector<ValueId> operands) {
  const jq_primitive_info& info = jq_primitives[primitive];
  return {.op = info.flags & JQ_RAISES ? Op::Invoke : Op::Apply,
          .operands = std::move(operands),
          .result = add_value(info.result | (info.flags & JQ_MAY_BE_EMPTY ? JQ_T_INTERNAL : 0)),
          .primitive = primitive};
}

ValueId Program::resolve(ValueId value) {
  ValueId last = value;
  while (values[last].replacement) last = values[last].replacement;
  while (value != last) value = std::exchange(values[value].replacement, last);
  return last;
}

void Program::resolve_operands(Instruction& instruction) {
  for (ValueId& operand : instruction.operands) {
    if (values[operand].replacement) operand = resolve(operand);
  }
}

bool Program::consumes(const Instruction& instruction, size_t position) const {
  switch (instruction.op) {
    case Op::Apply:
    case Op::Invoke: {
      const char* letters = instruction.info().operands;
      return letters[std::min(position, std::strlen(letters) - 1)] == 'c';
    }
    case Op::Fill: return !variables[instruction.variable].borrowed;
    case Op::Call: return position >= 1 && position <= instruction.number;
    case Op::Store:
    case Op::Release:
    case Op::Jump:
    case Op::Return: return true;
    default: return false;
  }
}

}  // namespace jqj::ir
