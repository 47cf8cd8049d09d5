// Webs: the values that one array or object goes by, as it is passed between blocks and updated.
#pragma once

#include "ir/analysis/graph.h"

namespace jqj::ir {

// An operand of an instruction.
struct Use {
  BlockId block;
  uint32_t instruction;
  uint32_t operand;

  Instruction& user(Program& program) const { return program.blocks[block].code[instruction]; }
  ValueId& value(Program& program) const { return user(program).operands[operand]; }
};

struct Web {
  std::vector<ValueId> parameters;
  std::vector<Use> steps;    // First operands of instructions whose result carries on, in order.
  std::vector<Use> origins;  // Where a value that is neither a parameter nor the result of a step comes in.
  std::vector<Use> uses;     // Of parameters and the results of steps, other than by steps and jumps.
};

// The webs of a program whose functions are closed. `is_step` picks the instructions that update their first operand.
std::vector<Web> find_webs(const Program& program, const Order& order, bool (*is_step)(const Instruction&));

}  // namespace jqj::ir
