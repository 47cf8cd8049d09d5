// What both engines must agree on about a finished program.
#pragma once

#include "ir/analysis/graph.h"

namespace jqj::ir {

// Immutable once made, so the compiler's thread can read it while the program runs.
class Listing {
 public:
  explicit Listing(const Program& program);

  const Program& program;
  Order order;
  Lists<FunctionId, BlockId> blocks;  // Empty for a function that is never called.
  Lists<BlockId, ValueId> live;       // At the start of each block, its parameters apart.
  // The blocks at which native code can take over from the interpreter.
  Table<FunctionId, std::vector<BlockId>> loops;
  // The operands that are neither local nor functions, in the order of jq_program.constants.
  std::vector<ValueId> constants;
  Table<ValueId, uint32_t> constant_index;

  // The values that are handed over at a loop.
  std::vector<ValueId> state_at(BlockId loop) const {
    std::vector<ValueId> state = program.blocks[loop].parameters;
    state.insert(state.end(), live[loop].begin(), live[loop].end());
    return state;
  }
};

}  // namespace jqj::ir
