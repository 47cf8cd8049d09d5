// Tidying the control flow, and removing what has no use.
#include <algorithm>

#include "ir/analysis/graph.h"
#include "ir/passes/passes.h"

namespace jqj::ir {
namespace {

// The block that `target` only passes control to, however indirectly.
BlockId destination(Program& program, BlockId target) {
  auto forwards = [&](BlockId id) {
    const Block& block = program.blocks[id];
    return block.is_only(Op::Jump) && block.parameters.empty() && block.terminator().operands.empty();
  };
  // The second cursor goes at half the speed, and so meets the first in an empty loop.
  BlockId last = target;
  BlockId slow = target;
  for (bool both = false; forwards(last); both = !both) {
    last = program.blocks[last].targets[0];
    if (both) slow = program.blocks[slow].targets[0];
    if (last == slow) return target;
  }
  while (target != last) target = std::exchange(program.blocks[target].targets[0], last);
  return last;
}

// Replaces a jump to a block that does nothing but end by that ending.
void copy_ending(Program& program, Block& block, const Table<ValueId, uint32_t>& uses) {
  const Block& next = program.blocks[block.targets[0]];
  if (next.code.size() != 1 || next.function != block.function || &next == &block) return;
  const Instruction& ending = next.terminator();
  bool leaves = next.targets.empty();
  bool tests_its_parameter = (ending.op == Op::Branch || ending.op == Op::Switch) && next.parameters.size() == 1 &&
                             next.parameters[0] == ending.operands[0] && uses[next.parameters[0]] == 1;
  if (!leaves && !tests_its_parameter) return;

  std::vector<ValueId> operands = ending.operands;
  for (ValueId& operand : operands) {
    auto parameter = std::ranges::find(next.parameters, operand);
    if (parameter != next.parameters.end()) operand = block.terminator().operands[parameter - next.parameters.begin()];
  }
  block.end_with(ending.op, std::move(operands), next.targets);
}

void thread_jumps(Program& program, const Order& order) {
  Table<ValueId, uint32_t> uses = use_counts(program, order);
  for (auto id = order.rbegin(); id != order.rend(); ++id) {
    Block& block = program.blocks[*id];
    for (BlockId& target : block.targets) target = destination(program, target);
    if (block.terminator().op == Op::Jump) copy_ending(program, block, uses);
    if (block.terminator().op == Op::Branch && block.targets[0] == block.targets[1]) {
      block.end_with(Op::Jump, {}, {block.targets[0]});
    }
  }
}

// The one value that all jumps give a parameter, itself apart.
ValueId only_argument(Program& program, BlockId id, size_t position, std::span<const BlockId> sources) {
  ValueId parameter = program.blocks[id].parameters[position];
  ValueId only;
  for (BlockId source : sources) {
    ValueId argument = program.resolve(program.blocks[source].terminator().operands[position]);
    if (argument == parameter) continue;
    bool visible = program.blocks[source].function == program.blocks[id].function || !program.is_local(argument);
    if (!visible || (only && only != argument)) return {};
    only = argument;
  }
  return only;
}

void replace_trivial_parameters(Program& program, const Order& order, const Lists<BlockId, BlockId>& sources) {
  for (bool changed = true; changed;) {
    changed = false;
    for (BlockId id : order) {
      for (size_t i = 0; i < program.blocks[id].parameters.size(); i++) {
        ValueId parameter = program.blocks[id].parameters[i];
        if (program.values[parameter].replacement) continue;
        if (ValueId only = only_argument(program, id, i, sources[id])) {
          program.replace(parameter, only);
          changed = true;
        }
      }
    }
  }
}

bool has_effect(const Instruction& instruction) {
  if (instruction.op == Op::Apply) return instruction.info().flags & (JQ_EFFECT | JQ_PINNED);
  return instruction.op != Op::Load && instruction.op != Op::Close;
}

// The values that something with an effect depends on.
Table<ValueId, bool> find_needed(Program& program, const Order& order) {
  std::vector<std::pair<ValueId, ValueId>> dependencies;
  std::vector<ValueId> pending;
  for (BlockId id : order) {
    Block& block = program.blocks[id];
    for (Instruction& instruction : block.code) {
      program.resolve_operands(instruction);
      for (size_t i = 0; i < instruction.operands.size(); i++) {
        if (instruction.op == Op::Jump) {
          dependencies.emplace_back(program.blocks[block.targets[0]].parameters[i], instruction.operands[i]);
        } else if (has_effect(instruction)) {
          pending.push_back(instruction.operands[i]);
        } else {
          dependencies.emplace_back(instruction.result, instruction.operands[i]);
        }
      }
    }
  }
  Lists<ValueId, ValueId> inputs(program.values.size(), dependencies);
  Table<ValueId, bool> needed(program.values.size());
  while (!pending.empty()) {
    ValueId value = pending.back();
    pending.pop_back();
    if (needed[value]) continue;
    needed[value] = true;
    for (ValueId input : inputs[value]) pending.push_back(input);
  }
  return needed;
}

void remove_dead_code(Program& program, const Order& order, const Lists<BlockId, BlockId>& sources) {
  Table<ValueId, bool> needed = find_needed(program, order);
  for (BlockId id : order) {
    Block& block = program.blocks[id];
    std::erase_if(block.code, [&](const Instruction& step) { return !has_effect(step) && !needed[step.result]; });
    if (sources[id].empty()) continue;
    for (auto i = static_cast<ptrdiff_t>(block.parameters.size()); i-- > 0;) {
      if (needed[block.parameters[i]]) continue;
      block.parameters.erase(block.parameters.begin() + i);
      for (BlockId source : sources[id]) {
        std::vector<ValueId>& arguments = program.blocks[source].terminator().operands;
        arguments.erase(arguments.begin() + i);
      }
    }
  }
}

void merge_blocks(Program& program, const Order& order, const Lists<BlockId, BlockId>& sources) {
  for (BlockId id : order) {
    Block& block = program.blocks[id];
    while (!block.code.empty() && block.terminator().op == Op::Jump) {
      Block& next = program.blocks[block.targets[0]];
      if (sources[block.targets[0]].size() != 1 || next.function != block.function) break;
      block.code.pop_back();
      std::ranges::move(next.code, std::back_inserter(block.code));
      block.targets = std::move(next.targets);
      next = {};
    }
  }
}

}  // namespace

void simplify(Program& program) {
  thread_jumps(program, settle(program));
  Order order = reachable_blocks(program);
  Lists<BlockId, BlockId> sources = predecessors(program, order);
  replace_trivial_parameters(program, order, sources);
  remove_dead_code(program, order, sources);
  merge_blocks(program, order, sources);
  thread_jumps(program, reachable_blocks(program));
}

}  // namespace jqj::ir
