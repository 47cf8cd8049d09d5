#include "ir/lower/regions.h"

#include <algorithm>

#include "runtime/core/value/string.h"

namespace jqj::ir {

bool is_large(jq_value constant) {
  constexpr size_t kMostChildren = 64, kMostBytes = 1024;
  if (jq_is(constant, JQ_STRING)) return jq_string_length(constant) > kMostBytes;
  return jq_is_container(constant) && jq_size(constant) > kMostChildren;
}

void Regions::assign_new_values() {
  while (regions_.size() < program_.values.size()) regions_.add(current_);
}

void Regions::within(RegionId region, FunctionRef<void()> body) {
  assign_new_values();
  RegionId outside = std::exchange(current_, region);
  body();
  assign_new_values();
  current_ = outside;
}

RegionId Regions::of(ValueId value) {
  if (program_.is_constant(value)) return is_large(program_.values[value].constant) ? kProcess : kConstants;
  if (!program_.is_local(value)) return kProcess;
  assign_new_values();
  return regions_[value];
}

void Regions::widen(ValueId value, RegionId region) {
  assign_new_values();
  regions_[value] = std::min(regions_[value], region);
}

}  // namespace jqj::ir
