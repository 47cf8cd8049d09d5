// From the syntax tree to the IR.
#pragma once

#include "frontend/ast.h"
#include "ir/ir.h"

namespace jqj::ir {

struct LoweringOptions {
  // Whether small definitions are compiled into their callers, and small recursive ones for their filter arguments.
  bool inline_definitions = true;
  // Whether an assignment becomes one in-place descent where that gives the same result.
  bool fuse_assignments = true;
  // Whether a costly term that would give the same again keeps its value.
  bool reuse_invariants = true;
  // Whether there is only one input, so that nothing need be kept for the next.
  bool runs_once = false;
  // Whether it may be run in advance, and so must keep to a budget: see runtime/core/program/budget.h.
  bool spends_steps = false;
};

// Translates a resolved program, which cannot fail. The result keeps nothing of the syntax tree, and its functions
// still nest: see ir.h. Recurses as deep as the program nests, so it needs jq_on_large_stack.
Program lower(const ast::Program& program, LoweringOptions options);

}  // namespace jqj::ir
