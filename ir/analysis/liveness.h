// Which values are live where, once functions are closed.
#pragma once

#include "ir/analysis/graph.h"

namespace jqj::ir {

// The local values that are live at the start of each block, its own parameters apart, in the order of their
// definitions. Takes time in proportion to the result.
Lists<BlockId, ValueId> live_in(const Program& program, const Order& order);

// A set of values that can be emptied in constant time.
class ValueSet {
 public:
  explicit ValueSet(size_t value_count) : stamps_(value_count) {}

  void clear() { current_++; }
  bool contains(ValueId value) const { return stamps_[value] == current_; }
  // Returns whether the value is new.
  bool insert(ValueId value) { return std::exchange(stamps_[value], current_) != current_; }
  void erase(ValueId value) { stamps_[value] = 0; }

 private:
  Table<ValueId, uint32_t> stamps_;
  uint32_t current_ = 1;
};

}  // namespace jqj::ir
