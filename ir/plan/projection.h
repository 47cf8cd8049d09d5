// The projection analysis: which parts of the values that come into a program can affect what it does.
#pragma once

#include "ir/analysis/graph.h"
#include "runtime/core/program/projection.h"

namespace jqj::ir {

struct Projections {
  jq_projection input;           // Covers `.` at the start, and the records from `input` and `inputs`.
  jq_projection staged_results;  // With nothing in it that is only printed.
};

// `program` has closed functions, and `order` is its reachable blocks. `results` is what is needed of its results, or
// null if they are printed.
Projections find_projections(const Program& program, const Order& order, jq_projection results);

}  // namespace jqj::ir
