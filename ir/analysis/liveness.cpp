#include "ir/analysis/liveness.h"

namespace jqj::ir {

Lists<BlockId, ValueId> live_in(const Program& program, const Order& order) {
  std::vector<std::pair<ValueId, BlockId>> uses;
  for (BlockId block : order) {
    for (const Instruction& instruction : program.blocks[block].code) {
      for (ValueId operand : instruction.operands) {
        if (program.is_local(operand)) uses.emplace_back(operand, block);
      }
    }
  }
  Lists<ValueId, BlockId> users(program.values.size(), uses);
  Lists<BlockId, BlockId> incoming = predecessors(program, order);

  std::vector<std::pair<BlockId, ValueId>> live;
  Table<BlockId, ValueId> last_marked(program.blocks.size());
  std::vector<BlockId> pending;
  auto walk_back_to_definition = [&](ValueId value, BlockId home) {
    pending.assign(users[value].begin(), users[value].end());
    while (!pending.empty()) {
      BlockId block = pending.back();
      pending.pop_back();
      if (block == home || std::exchange(last_marked[block], value) == value) continue;
      live.emplace_back(block, value);
      for (BlockId from : incoming[block]) pending.push_back(from);
    }
  };
  for (BlockId block : order) {
    for (ValueId parameter : program.blocks[block].parameters) walk_back_to_definition(parameter, block);
    for (const Instruction& instruction : program.blocks[block].code) {
      if (instruction.result) walk_back_to_definition(instruction.result, block);
    }
  }
  return {program.blocks.size(), live};
}

}  // namespace jqj::ir
