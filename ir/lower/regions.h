// How often each value can change, while a program is being lowered.
#pragma once

#include "ir/ir.h"
#include "ir/lower/function_ref.h"

namespace jqj::ir {

// A region is code that may run many times for one run of the code around it: the body of a loop, or of a function.
// Between two starts of a region, each of its values is defined at most once. An inner region has a greater index.
using RegionId = Id<struct RegionTag>;

class Regions {
 public:
  static constexpr RegionId kConstants{0};  // What the passes may be able to compute.
  static constexpr RegionId kProcess{1};    // What is the same for every input.
  static constexpr RegionId kFilter{2};

  explicit Regions(const Program& program) : program_(program), starts_(kFilter.index) {}

  RegionId current() const { return current_; }
  // The block that each run of the region starts with. The first two have none.
  BlockId start(RegionId region) const { return starts_[region]; }
  RegionId add(BlockId start) { return starts_.add(start); }
  // The values that `body` makes belong to `region`.
  void within(RegionId region, FunctionRef<void()> body);

  // The region that `value` is the same throughout.
  RegionId of(ValueId value);
  // Notes that `value` is a function of values of `region`, wherever it is defined.
  void widen(ValueId value, RegionId region);

 private:
  void assign_new_values();

  const Program& program_;
  Table<RegionId, BlockId> starts_;
  Table<ValueId, RegionId> regions_;
  RegionId current_ = kProcess;
};

// Whether a constant is too large for the passes to compute with.
bool is_large(jq_value constant);

}  // namespace jqj::ir
