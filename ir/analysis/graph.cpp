#include "ir/analysis/graph.h"

#include <algorithm>

namespace jqj::ir {
namespace {

// `prepare` sees each block before its successors are read.
template <class Prepare>
Order search(const Program& program, Prepare prepare) {
  struct Step {
    BlockId block;
    bool leaving;
  };
  Order order;
  Table<BlockId, bool> seen(program.blocks.size());
  std::vector<Step> steps = {{program.functions[Program::kMain].entry, false}};
  while (!steps.empty()) {
    auto [block, leaving] = steps.back();
    steps.pop_back();
    if (leaving) order.push_back(block);
    if (seen[block]) continue;
    seen[block] = true;
    prepare(block);
    steps.push_back({block, true});
    for_each_successor(program, program.blocks[block], [&](BlockId next) {
      if (!seen[next]) steps.push_back({next, false});
    });
  }
  std::ranges::reverse(order);
  return order;
}

}  // namespace

Order reachable_blocks(const Program& program) {
  return search(program, [](BlockId) {});
}

Order settle(Program& program) {
  return search(program, [&](BlockId block) {
    for (Instruction& instruction : program.blocks[block].code) program.resolve_operands(instruction);
  });
}

Lists<BlockId, BlockId> predecessors(const Program& program, const Order& order) {
  std::vector<std::pair<BlockId, BlockId>> edges;
  edges.reserve(2 * order.size());
  for (BlockId block : order) {
    for (BlockId target : program.blocks[block].targets) edges.emplace_back(target, block);
  }
  return {program.blocks.size(), edges};
}

Lists<FunctionId, BlockId> blocks_by_function(const Program& program, const Order& order) {
  std::vector<std::pair<FunctionId, BlockId>> members;
  members.reserve(order.size());
  for (BlockId block : order) members.emplace_back(program.blocks[block].function, block);
  return {program.functions.size(), members};
}

Table<ValueId, BlockId> defining_blocks(const Program& program, const Order& order) {
  Table<ValueId, BlockId> homes(program.values.size());
  for (BlockId block : order) {
    for (ValueId parameter : program.blocks[block].parameters) homes[parameter] = block;
    for (const Instruction& instruction : program.blocks[block].code) {
      if (instruction.result) homes[instruction.result] = block;
    }
  }
  return homes;
}

Table<ValueId, uint32_t> use_counts(const Program& program, const Order& order) {
  Table<ValueId, uint32_t> counts(program.values.size());
  for (BlockId block : order) {
    for (const Instruction& instruction : program.blocks[block].code) {
      for (ValueId operand : instruction.operands) counts[operand]++;
    }
  }
  return counts;
}

Table<FunctionId, References> function_references(const Program& program, const Order& order) {
  Table<FunctionId, References> references(program.functions.size());
  for (BlockId block : order) {
    for (const Instruction& instruction : program.blocks[block].code) {
      for (const ValueId& operand : instruction.operands) {
        if (!program.is_function(operand)) continue;
        References& found = references[program.values[operand].function];
        if (instruction.op == Op::Call && &operand == instruction.operands.data()) {
          found.calls.push_back(block);
        } else {
          found.is_passed = true;
        }
      }
    }
  }
  return references;
}

// Cooper, Harvey and Kennedy, "A Simple, Fast Dominance Algorithm". Edges are taken latest first, so that the many
// edges into an error handler climb the tree once in all.
Dominators::Dominators(const Program& program, const Order& order) : nodes_(program.blocks.size()) {
  std::vector<std::pair<BlockId, BlockId>> edges;
  for (uint32_t rank = order.size(); rank-- > 0;) {
    nodes_[order[rank]].rank = rank;
    for_each_successor(program, program.blocks[order[rank]],
                       [&](BlockId next) { edges.emplace_back(next, order[rank]); });
  }
  Lists<BlockId, BlockId> incoming(program.blocks.size(), edges);
  std::span<const BlockId> others = std::span(order).subspan(1);

  nodes_[order[0]].parent = order[0];
  for (bool changed = true; changed;) {
    changed = false;
    for (BlockId block : others) {
      BlockId found;
      for (BlockId from : incoming[block]) {
        if (parent(from)) found = found ? common(found, from) : from;
      }
      changed |= std::exchange(nodes_[block].parent, found) != found;
    }
  }

  for (auto block = others.rbegin(); block != others.rend(); ++block)
    nodes_[parent(*block)].size += nodes_[*block].size;
  Table<BlockId, uint32_t> numbered(program.blocks.size(), 1);
  for (BlockId block : others) {
    nodes_[block].first = nodes_[parent(block)].first + numbered[parent(block)];
    numbered[parent(block)] += nodes_[block].size;
  }
}

BlockId Dominators::common(BlockId a, BlockId b) const {
  while (a != b) {
    if (nodes_[a].rank < nodes_[b].rank) std::swap(a, b);
    a = parent(a);
  }
  return a;
}

}  // namespace jqj::ir
