#include "ir/lower/builder.h"

namespace jqj::ir {

void Builder::define(FunctionId function, FunctionRef<void()> body) {
  Place outside = std::exchange(place_, {function, program_.add_block(function), program_.functions[function].entry});
  program_.blocks[failure()].end_with(Op::Fail);
  repeat(body);
  end({Op::Done}, {});
  place_ = outside;
}

void Builder::repeat(FunctionRef<void()> body) { regions_.within(regions_.add(place_.block), body); }

ValueId Builder::parameter(Type type) { return program_.add_parameter(program_.functions[function()].entry, type); }

BlockId Builder::block(size_t parameter_count, Type type) {
  BlockId block = program_.add_block(function());
  for (size_t i = 0; i < parameter_count; i++) program_.add_parameter(block, type);
  return block;
}

void Builder::enter(BlockId block) {
  place_.block = block.index < targeted_.size() && targeted_[block.index] ? block : BlockId{};
}

void Builder::fall_into(BlockId block, std::vector<ValueId> arguments) {
  jump(block, std::move(arguments));
  enter(block);
}

void Builder::add(Instruction instruction) {
  if (reachable()) program_.blocks[place_.block].add_before_terminator(std::move(instruction));
}

void Builder::end(Instruction terminator, std::vector<BlockId> targets) {
  if (!reachable()) return;
  if (targeted_.size() < program_.blocks.size()) targeted_.resize(2 * program_.blocks.size());
  for (BlockId target : targets) targeted_[target.index] = true;
  Block& block = program_.blocks[std::exchange(place_.block, {})];
  block.terminator() = std::move(terminator);
  block.targets = std::move(targets);
}

ValueId Builder::apply(jq_primitive primitive, std::vector<ValueId> operands, BlockId handler, jq_span span) {
  Instruction instruction = program_.apply(primitive, std::move(operands));
  ValueId result = instruction.result;
  if (instruction.op == Op::Apply) {
    add(std::move(instruction));
    return result;
  }

  BlockId next = block();
  instruction.span = span;
  end(std::move(instruction), {next, handler});
  // A primitive with no result type always raises.
  if (program_.type(result) != JQ_T_NONE) enter(next);
  return result;
}

VariableId Builder::variable(ValueId initial) {
  VariableId variable = program_.variables.add({function()});
  store(variable, initial);
  return variable;
}

VariableId Builder::variable_of(RegionId region, ValueId initial) {
  Block& start = program_.blocks[regions_.start(region)];
  VariableId variable = program_.variables.add({start.function});
  start.code.insert(start.code.begin(), {.op = Op::Store, .operands = {initial}, .variable = variable});
  return variable;
}

ValueId Builder::read(Op op, VariableId variable) {
  ValueId result = program_.add_value();
  add({.op = op, .result = result, .variable = variable});
  return result;
}

void Builder::store(VariableId variable, ValueId value) {
  add({.op = Op::Store, .operands = {value}, .variable = variable});
}

void Builder::jump(BlockId target, std::vector<ValueId> arguments) { end({Op::Jump, std::move(arguments)}, {target}); }

void Builder::branch(ValueId condition, BlockId truthy, BlockId falsy) {
  end({Op::Branch, {condition}}, {truthy, falsy});
}

void Builder::require(ValueId condition, BlockId otherwise) {
  BlockId next = block();
  branch(condition, next, otherwise);
  enter(next);
}

void Builder::when(ValueId condition, FunctionRef<void()> then) {
  BlockId after = block();
  require(condition, after);
  then();
  fall_into(after);
}

void Builder::return_value(ValueId value) { end({Op::Return, {value}}, {}); }

ValueId Builder::end_with_call(ValueId callee, const std::vector<ValueId>& arguments, std::vector<BlockId> targets) {
  ValueId result = program_.add_value(JQ_T_ANY);
  Instruction call = {.op = Op::Call, .operands = {callee}, .result = result, .number = uint32_t(arguments.size())};
  call.operands.insert(call.operands.end(), arguments.begin(), arguments.end());
  end(std::move(call), std::move(targets));
  return result;
}

ValueId Builder::call(ValueId callee, const std::vector<ValueId>& arguments, BlockId done, BlockId handler) {
  BlockId next = block();
  ValueId result = end_with_call(callee, arguments, {next, done, handler});
  enter(next);
  return result;
}

void Builder::call_generator(ValueId callee, const std::vector<ValueId>& arguments, BlockId handler) {
  BlockId never = block();
  BlockId done = block();
  end_with_call(callee, arguments, {never, done, handler});
  enter(done);
}

}  // namespace jqj::ir
