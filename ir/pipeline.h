// From a syntax tree to the IR that the engines run.
#pragma once

#include "frontend/ast.h"
#include "ir/ir.h"

namespace jqj::ir {

struct CompileOptions {
  bool optimize = true;       // Whether the optional passes run.
  bool verify = false;        // Whether the verifier runs after each pass, and ends the process on a fault.
  bool runs_once = false;     // Whether the program is known to get one input only, as under -n.
  bool spends_steps = false;  // Whether it may be run in advance, under a budget.
};

// Needs jq_on_large_stack.
Program compile(const ast::Program& source, CompileOptions options);

}  // namespace jqj::ir
