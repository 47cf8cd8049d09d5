// The plan of a filter: runtime/core/program/plan.h says what one is. It is made before lowering, and never changes.
#pragma once

#include <memory>
#include <vector>

#include "ir/plan/terms.h"
#include "runtime/core/program/plan.h"

namespace jqj::ir {

using OperatorId = int32_t;

// The source of one of the plan's programs.
struct Fragment {
  const ast::Term* main;
  OperatorId owner = JQ_NONE;  // Its Scan, Stream, Fold or Document. The filter has none.
  size_t root = 0;             // The filter or residual program that it serves.
  bool is_trivial = false;     // Whether it only passes its input on.
};

struct Plan {
  // The tree that --emit plan shows.
  struct Links {
    OperatorId parent = JQ_NONE;
    OperatorId relation = JQ_NONE;  // For a Scan of one: the operator that makes it.
  };

  std::unique_ptr<Terms> terms;
  std::vector<jq_operator> operators;
  std::vector<Links> links;
  // The first is the filter. Each comes after all that use what it makes, so that they can say which parts they need.
  std::vector<Fragment> fragments;
  OperatorId document = JQ_NONE;
  OperatorId discard[2] = {JQ_NONE, JQ_NONE};
  OperatorId copy[2] = {JQ_NONE, JQ_NONE};
  bool reads_file_name = false;
  bool keeps_identity = true;
};

// The plan keeps pointers into `program`. Without `optimize` it has no operators. Needs jq_on_large_stack.
Plan make_plan(const ast::Program& program, bool optimize);

struct OperatorInfo {
  std::string_view name;
  jq_row_need rows;
  std::string_view builtin;
  std::string_view holds;
};

inline constexpr OperatorInfo kOperators[] = {
#define JQ_OPERATOR(kind, name, implementation, rows, builtin, holds) {name, JQ_ROWS_##rows, builtin, holds},
#include "runtime/core/program/operators.def"
#undef JQ_OPERATOR
};

}  // namespace jqj::ir
