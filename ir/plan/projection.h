// The projection analysis: which parts of the values that come into a program can affect what it does.
#pragma once

#include "ir/analysis/graph.h"
#include "runtime/layout/projection.h"

namespace jqj::ir {

// Covers `.` at the start, and what `input` and `inputs` give. `program` has closed functions, and `order` is its
// reachable blocks.
jq_projection find_projection(const Program& program, const Order& order);

}  // namespace jqj::ir
