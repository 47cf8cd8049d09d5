// Appends instructions to a program.
#pragma once

#include "ir/ir.h"
#include "ir/lower/function_ref.h"

namespace jqj::ir {

// After a terminator the builder is nowhere, and drops what it is given, until it enters a block that has been
// jumped to.
class Builder {
 public:
  explicit Builder(Program& program) : program_(program) {}

  bool reachable() const { return static_cast<bool>(place_.block); }
  FunctionId function() const { return place_.function; }
  // The block that makes the current function fail.
  BlockId failure() const { return place_.failure; }

  // Runs `body` at the entry of `function`, which is done if `body` falls through, and then comes back here.
  void define(FunctionId function, FunctionRef<void()> body);
  // Adds a parameter to the function being defined.
  ValueId parameter(Type type = JQ_T_ANY);

  BlockId block(size_t parameter_count = 0, Type type = kUnknownType);
  ValueId parameter_of(BlockId block, size_t position = 0) const { return program_.blocks[block].parameters[position]; }
  void enter(BlockId block);
  // Jumps to `block` and enters it.
  void fall_into(BlockId block, std::vector<ValueId> arguments = {});

  // `handler` is where an error goes, if the primitive can raise one.
  ValueId apply(jq_primitive primitive, std::vector<ValueId> operands, BlockId handler = {}, jq_span span = {});

  VariableId variable(ValueId initial);
  ValueId take(VariableId variable);
  void store(VariableId variable, ValueId value);

  void jump(BlockId target, std::vector<ValueId> arguments = {});
  void branch(ValueId condition, BlockId truthy, BlockId falsy);
  // Goes on if `condition` is truthy, and otherwise to `otherwise`.
  void require(ValueId condition, BlockId otherwise);
  void when(ValueId condition, FunctionRef<void()> then);
  void return_value(ValueId value);

  // Goes on with the callee's output, or to `done` if it has none.
  ValueId call(ValueId callee, const std::vector<ValueId>& arguments, BlockId done, BlockId handler);
  // Goes on when the callee is done.
  void call_generator(ValueId callee, const std::vector<ValueId>& arguments, BlockId handler);

 private:
  struct Place {
    FunctionId function;
    BlockId failure;
    BlockId block;
  };

  void add(Instruction instruction);
  void end(Instruction terminator, std::vector<BlockId> targets);
  ValueId end_with_call(ValueId callee, const std::vector<ValueId>& arguments, std::vector<BlockId> targets);

  Program& program_;
  Place place_;
  std::vector<bool> targeted_;
};

}  // namespace jqj::ir
