// Turning a function's tail calls of itself into a loop.
#include <algorithm>

#include "ir/analysis/graph.h"
#include "ir/passes/passes.h"

namespace jqj::ir {
namespace {

bool is_tail_call(const Program& program, const Block& block, FunctionId callee) {
  if (block.function != callee) return false;
  const Instruction& call = block.terminator();
  auto ends_with = [&](CallTarget target, Op op) {
    const Block& next = program.blocks[block.targets[target]];
    return next.function == callee && next.is_only(op) && (op != Op::Return || next.code[0].operands[0] == call.result);
  };
  // A closure over this frame needs the frame to stay.
  auto needs_frame = [&](ValueId argument) {
    return program.is_function(argument) && program.functions[program.values[argument].function].parent == callee;
  };
  return (ends_with(kOnValue, Op::Return) || ends_with(kOnValue, Op::Unreachable)) && ends_with(kOnDone, Op::Done) &&
         ends_with(kOnFailure, Op::Fail) && std::ranges::none_of(call.arguments(), needs_frame);
}

// Puts a new entry before the old one, which becomes the head of the loop.
BlockId make_loop(Program& program, FunctionId function) {
  BlockId head = program.functions[function].entry;
  BlockId entry = program.functions[function].entry = program.add_block(function);
  for (ValueId parameter : program.blocks[head].parameters) program.add_parameter(entry, program.type(parameter));
  program.blocks[entry].end_with(Op::Jump, program.blocks[entry].parameters, {head});
  return head;
}

}  // namespace

void loop_tail_calls(Program& program) {
  Table<FunctionId, References> references = function_references(program, settle(program));
  for (FunctionId function{0}; references.has(function); function.index++) {
    BlockId head;
    for (BlockId caller : references[function].calls) {
      if (!is_tail_call(program, program.blocks[caller], function)) continue;
      if (!head) head = make_loop(program, function);
      std::span<const ValueId> arguments = program.blocks[caller].terminator().arguments();
      // Inside its caller, a loop that varies a closure would hide from close_functions which ones a call can reach.
      for (size_t i = 0; i < arguments.size(); i++) {
        program.functions[function].pinned |=
            program.is_closure(arguments[i]) && arguments[i] != program.blocks[head].parameters[i];
      }
      program.blocks[caller].end_with(Op::Jump, {arguments.begin(), arguments.end()}, {head});
    }
  }
}

}  // namespace jqj::ir
