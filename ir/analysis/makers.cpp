#include "ir/analysis/makers.h"

#include <algorithm>

#include "runtime/core/value/compare.h"

namespace jqj::ir {

Makers::Makers(const Program& program, const Order& order)
    : program_(program), blocks_(defining_blocks(program, order)), makers_(program.values.size()) {
  for (BlockId block : order) {
    for (const Instruction& instruction : program.blocks[block].code) {
      if (instruction.result) makers_[instruction.result] = &instruction;
    }
  }
}

bool Makers::are_same(ValueId a, ValueId b, int levels) const {
  if (a == b) return true;
  if (program_.is_constant(a) && program_.is_constant(b)) {
    // Equal numbers may be spelt differently, and that shows.
    jq_value text = program_.values[a].constant;
    return jq_is(text, JQ_STRING) && jq_equal(text, program_.values[b].constant);
  }
  const Instruction *left = makers_[a], *right = makers_[b];
  if (!left || !right || levels == 0) return false;
  if (loads_outer_value(program_, *left)) return right->op == Op::Load && left->variable == right->variable;
  if (!left->is_primitive() || !right->is(left->primitive) || left->info().flags & (JQ_EFFECT | JQ_PINNED))
    return false;
  return std::ranges::equal(left->operands, right->operands,
                            [&](ValueId first, ValueId second) { return are_same(first, second, levels - 1); });
}

}  // namespace jqj::ir
