// Appends instructions to a program.
#pragma once

#include "ir/ir.h"
#include "ir/lower/function_ref.h"
#include "ir/lower/regions.h"

namespace jqj::ir {

// Keeps the place where the next instruction goes.
//
// After a terminator, or on entering a block that nothing jumps to, the place is unreachable. Instructions are then
// dropped, though they still return values to name, so callers need not test for dead code.
class Builder {
 public:
  explicit Builder(Program& program) : program_(program), regions_(program) {}

  bool reachable() const { return static_cast<bool>(place_.block); }
  FunctionId function() const { return place_.function; }
  // The block that makes the current function fail.
  BlockId failure() const { return place_.failure; }
  Regions& regions() { return regions_; }

  // Runs `body` at the entry of `function`, which is done if `body` falls through, and then comes back here.
  void define(FunctionId function, FunctionRef<void()> body);
  // Runs `body` for code that starts with the current block, and that a loop repeats.
  void repeat(FunctionRef<void()> body);
  // Adds a parameter to the function being defined.
  ValueId parameter(Type type = JQ_T_ANY);

  // A new block of the current function. It gets code once it is entered.
  BlockId block(size_t parameter_count = 0, Type type = kUnknownType);
  ValueId parameter_of(BlockId block, size_t position = 0) const { return program_.blocks[block].parameters[position]; }
  // Moves to `block`. Emit the jumps into it first, or it counts as unreachable. Jumps back to it may follow.
  void enter(BlockId block);
  // Jumps to `block` and enters it.
  void fall_into(BlockId block, std::vector<ValueId> arguments = {});

  // Emits a primitive and returns its result. If it can raise, the error goes to `handler` and is blamed on `span`.
  ValueId apply(jq_primitive primitive, std::vector<ValueId> operands, BlockId handler = {}, jq_span span = {});

  // Mutable state. `take` reads it and leaves null, so that the value is not shared and can be updated in place.
  VariableId variable(ValueId initial);
  // One that gets `initial` each time that `region` starts.
  VariableId variable_of(RegionId region, ValueId initial);
  ValueId load(VariableId variable) { return read(Op::Load, variable); }
  ValueId take(VariableId variable) { return read(Op::Take, variable); }
  void store(VariableId variable, ValueId value);

  // Terminators. Only `require` and `when` leave the place reachable.
  void jump(BlockId target, std::vector<ValueId> arguments = {});
  void branch(ValueId condition, BlockId truthy, BlockId falsy);
  // Goes on if `condition` is truthy, and otherwise to `otherwise`.
  void require(ValueId condition, BlockId otherwise);
  // Emits `then` under the condition, and goes on after it either way.
  void when(ValueId condition, FunctionRef<void()> then);
  void return_value(ValueId value);

  // Calls a function with at most one output. Goes on with that output, or jumps to `done` if there is none.
  ValueId call(ValueId callee, const std::vector<ValueId>& arguments, BlockId done, BlockId handler);
  // Calls a function that passes its outputs to a closure, or has none. Goes on when it is done.
  void call_generator(ValueId callee, const std::vector<ValueId>& arguments, BlockId handler);

 private:
  struct Place {
    FunctionId function;
    BlockId failure;
    BlockId block;
  };

  void add(Instruction instruction);
  ValueId read(Op op, VariableId variable);
  void end(Instruction terminator, std::vector<BlockId> targets);
  ValueId end_with_call(ValueId callee, const std::vector<ValueId>& arguments, std::vector<BlockId> targets);

  Program& program_;
  Regions regions_;
  Place place_;
  std::vector<bool> targeted_;  // For each block, whether reachable code leads to it.
};

}  // namespace jqj::ir
