// Typed indices, and vectors that take only their own kind.
#pragma once

#include <compare>
#include <cstdint>
#include <utility>
#include <vector>

namespace jqj::ir {

// The default names nothing, and is false.
template <class Tag>
struct Id {
  uint32_t index = UINT32_MAX;

  explicit operator bool() const { return index != UINT32_MAX; }
  auto operator<=>(const Id&) const = default;
};

using ValueId = Id<struct ValueTag>;
using BlockId = Id<struct BlockTag>;
using FunctionId = Id<struct FunctionTag>;
using VariableId = Id<struct VariableTag>;

template <class Key, class Item>
class Table {
 public:
  Table() = default;
  explicit Table(size_t size, const Item& fill = {}) : items_(size, fill) {}

  decltype(auto) operator[](Key key) { return items_[key.index]; }
  decltype(auto) operator[](Key key) const { return items_[key.index]; }

  // Invalidates references to other items.
  Key add(Item item) {
    items_.push_back(std::move(item));
    return Key{static_cast<uint32_t>(items_.size() - 1)};
  }

  size_t size() const { return items_.size(); }
  bool has(Key key) const { return key.index < items_.size(); }
  auto begin() { return items_.begin(); }
  auto end() { return items_.end(); }

 private:
  std::vector<Item> items_;
};

// Two indices as one key for a hash table.
template <class First, class Second>
uint64_t pair_key(Id<First> first, Id<Second> second) {
  return uint64_t{first.index} << 32 | second.index;
}

}  // namespace jqj::ir
