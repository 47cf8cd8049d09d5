// Which instruction makes each value, once functions are closed.
#pragma once

#include "ir/analysis/graph.h"

namespace jqj::ir {

// It points into the program, so it is valid until an instruction or a block is added or removed.
class Makers {
 public:
  Makers(const Program& program, const Order& order);

  // Unset for a value that is not local.
  BlockId block_of(ValueId value) const { return blocks_[value]; }
  // Null for a parameter too.
  const Instruction* maker_of(ValueId value) const { return makers_[value]; }
  // Null unless the value is the result of this primitive.
  const Instruction* made_by(jq_primitive primitive, ValueId value) const {
    return makers_[value] && makers_[value]->is(primitive) ? makers_[value] : nullptr;
  }

  // Whether the two are sure to be equal: the same value, or the same pure computation on the same values.
  bool are_same(ValueId a, ValueId b) const { return are_same(a, b, kLevelsCompared); }

 private:
  static constexpr int kLevelsCompared = 6;

  bool are_same(ValueId a, ValueId b, int levels) const;

  const Program& program_;
  Table<ValueId, BlockId> blocks_;
  Table<ValueId, const Instruction*> makers_;
};

// Whether `instruction` reads a value of an enclosing function, which cannot change during this call.
inline bool loads_outer_value(const Program& program, const Instruction& instruction) {
  return instruction.op == Op::Load && program.variables[instruction.variable].borrowed;
}

}  // namespace jqj::ir
