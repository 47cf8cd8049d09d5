#include "ir/listing.h"

#include "ir/analysis/liveness.h"

namespace jqj::ir {

Listing::Listing(const Program& program)
    : program(program),
      order(reachable_blocks(program)),
      blocks(blocks_by_function(program, order)),
      live(live_in(program, order)),
      loops(program.functions.size()),
      constant_index(program.values.size(), UINT32_MAX) {
  enum Mark : uint8_t { kAhead, kPassed, kLoop };
  Table<BlockId, Mark> marks(program.blocks.size(), kAhead);
  for (BlockId id : order) {
    const Block& block = program.blocks[id];
    marks[id] = kPassed;
    for (BlockId target : block.targets) {
      if (marks[target] != kPassed) continue;
      marks[target] = kLoop;
      loops[block.function].push_back(target);
    }
    for (const Instruction& instruction : block.code) {
      for (ValueId operand : instruction.operands) {
        if (program.is_local(operand) || program.is_function(operand) || constant_index[operand] != UINT32_MAX)
          continue;
        constant_index[operand] = constants.size();
        constants.push_back(operand);
      }
    }
  }
}

}  // namespace jqj::ir
