// Choosing the part of a layout that is worth compiling.
#pragma once

#include "codegen/backend.h"

namespace jqj::cli {

struct HotEdges {
  std::vector<jq_link> links;  // Sorted.
  uint64_t passes = 0;         // How often they were taken in the sample, all together.
};

// The edges that were taken at least `least_count` times and can be reached through such edges, within a budget of
// code.
HotEdges choose_hot_edges(const jq_layout& layout, double least_count);

}  // namespace jqj::cli
