// Building an array in one step, where a straight run of pushes would.
#include <algorithm>

#include "ir/analysis/graph.h"
#include "ir/passes/passes.h"
#include "runtime/core/value/array.h"

namespace jqj::ir {

// The elements are all live until the array is made.
constexpr uint32_t kMostComputedElements = 64;

bool form_arrays(Program& program) {
  struct Formed {
    Instruction* maker = nullptr;
    uint32_t computed = 0;
  };
  ValueId empty = program.constant(jq_empty_array());
  Order order = settle(program);
  Table<ValueId, uint32_t> uses = use_counts(program, order);
  Table<ValueId, Formed> formed(program.values.size());
  // Takes the elements of an array that has no other use. Its maker is then dead.
  auto unmake = [&](ValueId array) { return std::exchange(formed[array].maker->operands, {empty}); };
  auto is_formed = [&](ValueId array) { return formed[array].maker && uses[array] == 1; };

  auto has_one_element = [&](ValueId array) { return is_formed(array) && formed[array].maker->operands.size() == 1; };

  bool changed = false;
  for (BlockId block : order) {
    for (Instruction& instruction : program.blocks[block].code) {
      if (instruction.is(JQ_OP_sort_key) && has_one_element(instruction.operands[0])) {
        instruction.primitive = JQ_OP_sort_key_of;
        instruction.operands = unmake(instruction.operands[0]);
        changed = true;
      }
      if (!instruction.is(JQ_OP_push) && !instruction.is(JQ_OP_plus)) continue;
      ValueId left = instruction.operands[0];
      ValueId right = instruction.operands[1];
      if (instruction.is(JQ_OP_plus)) {
        if (!has_one_element(right)) continue;
        instruction.primitive = JQ_OP_plus_element;
        instruction.operands[1] = unmake(right)[0];
      } else {
        if (left != empty && (!is_formed(left) || formed[left].computed == kMostComputedElements)) continue;
        instruction.primitive = JQ_OP_make_array;
        instruction.operands = left == empty ? std::vector<ValueId>() : unmake(left);
        instruction.operands.push_back(right);
        formed[instruction.result] = {&instruction, formed[left].computed + program.is_local(right)};
      }
      changed = true;
    }
  }
  return changed;
}

}  // namespace jqj::ir
