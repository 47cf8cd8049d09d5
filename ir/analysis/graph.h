// The control-flow graph of a whole program. Naming a function counts as an edge to its entry.
#pragma once

#include "ir/ir.h"

namespace jqj::ir {

using Order = std::vector<BlockId>;

template <class Visit>
void for_each_named_function(const Program& program, const Block& block, Visit visit) {
  for (const Instruction& instruction : block.code) {
    if (instruction.is_primitive()) continue;
    for (ValueId operand : instruction.operands) {
      if (FunctionId named = program.values[operand].function) visit(named);
    }
  }
}

template <class Visit>
void for_each_successor(const Program& program, const Block& block, Visit visit) {
  for (BlockId target : block.targets) visit(target);
  for_each_named_function(program, block, [&](FunctionId named) { visit(program.functions[named].entry); });
}

// The reachable blocks in reverse postorder: a definition comes before its uses, and a first target soonest.
Order reachable_blocks(const Program& program);

// The same, after carrying out all pending replacements.
Order settle(Program& program);

// A list for each key, all in one allocation.
template <class Key, class Item>
class Lists {
 public:
  Lists() = default;
  Lists(size_t key_count, const std::vector<std::pair<Key, Item>>& pairs)
      : starts_(key_count + 2), items_(pairs.size()) {
    for (const auto& [key, item] : pairs) starts_[key.index + 2]++;
    for (size_t i = 1; i < starts_.size(); i++) starts_[i] += starts_[i - 1];
    for (const auto& [key, item] : pairs) items_[starts_[key.index + 1]++] = item;
  }

  std::span<Item> operator[](Key key) {
    return {items_.data() + starts_[key.index], items_.data() + starts_[key.index + 1]};
  }
  std::span<const Item> operator[](Key key) const { return const_cast<Lists&>(*this)[key]; }

 private:
  std::vector<uint32_t> starts_;
  std::vector<Item> items_;
};

// One entry for each target of a terminator, so a predecessor may be listed twice.
Lists<BlockId, BlockId> predecessors(const Program& program, const Order& order);

// Each function's blocks, still in order.
Lists<FunctionId, BlockId> blocks_by_function(const Program& program, const Order& order);

Table<ValueId, BlockId> defining_blocks(const Program& program, const Order& order);
Table<ValueId, uint32_t> use_counts(const Program& program, const Order& order);

// Where a function is named.
struct References {
  std::vector<BlockId> calls;  // Blocks that end by calling it directly.
  bool is_passed = false;      // Whether it is also used as a closure.
};
Table<FunctionId, References> function_references(const Program& program, const Order& order);

class Dominators {
 public:
  Dominators(const Program& program, const Order& order);

  BlockId parent(BlockId block) const { return nodes_[block].parent; }
  BlockId common(BlockId a, BlockId b) const;
  bool dominates(BlockId a, BlockId b) const { return nodes_[b].first - nodes_[a].first < nodes_[a].size; }

 private:
  struct Node {
    BlockId parent;
    uint32_t rank = 0;   // In the order.
    uint32_t first = 0;  // In a preorder of the tree.
    uint32_t size = 1;
  };
  Table<BlockId, Node> nodes_;
};

}  // namespace jqj::ir
