// The projection analysis: which parts of the values that come into a program can affect what it does.
#pragma once

#include "ir/analysis/graph.h"
#include "ir/plan/needs.h"
#include "ir/plan/plan.h"

namespace jqj::ir {

// Follows needs backwards through the programs of a plan, which it must be given in their order.
class Projections {
 public:
  explicit Projections(const Plan& plan) : plan_(plan), results_(plan.operators.size(), Needs::kNothing) {}

  // What the program can observe of `.` at the start, and of the records from `input` and `inputs`. `program` has
  // closed functions, and `order` is its reachable blocks. With `adds_parse_sites`, each `fromjson` is told what can be
  // observed of its result: see runtime/input/reader/parse_site.h.
  jq_projection analyse(const Fragment& fragment, Program& program, const Order& order, bool adds_parse_sites);

  // What must be kept of the rows that an operator is fed, once all that use its result have been analysed.
  jq_projection kept(OperatorId id) { return needs_.to_projection(row_need(id)); }

  // The least projection that covers both.
  jq_projection join(jq_projection a, jq_projection b) {
    return needs_.to_projection(needs_.join(needs_.from_projection(a), needs_.from_projection(b)));
  }

 private:
  class Analysis;

  Need row_need(OperatorId id);

  const Plan& plan_;
  Needs needs_;
  std::vector<Need> results_;  // By operator. For a relation or a Stream, that of each row.
};

}  // namespace jqj::ir
