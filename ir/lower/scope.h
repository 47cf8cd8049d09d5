// What names mean while a term is being lowered.
#pragma once

#include <unordered_map>
#include <variant>

#include "frontend/ast.h"
#include "ir/ir.h"
#include "ir/lower/survey.h"

namespace jqj::ir {

struct Scope;

// Code that is reached by a call: a function, or a closure that is passed at run time. Its parameters are the input,
// the trail if it is tracked, its own arguments, and a yield closure unless it is single.
struct Callable {
  ValueId callee;
  bool single = false;   // Whether it has at most one output, which it returns.
  bool tracked = false;  // Whether it takes and yields a trail. See Subject.
};

// A filter argument that is not a closure: its term is lowered again at each place that calls the parameter.
struct Substitute {
  const ast::Term* term;
  const Scope* scope;  // Of the call that passed it, as is `site`.
  jq_span site;
};

// What a filter parameter is bound to.
using Filter = std::variant<Substitute, Callable>;

// Where an error goes.
struct Handler {
  BlockId block;
  // Set only for a label's handler, which passes other errors on to this one. A `break` follows these links to see
  // whether it can reach its label without meeting a `try`.
  const Handler* outer = nullptr;
};

// A `label` whose body is being lowered.
struct LabelState {
  Handler handler;
  BlockId exit;         // Where a `break` goes on.
  ValueId identity;     // What a `break` raises if it cannot jump.
  bool raised = false;  // Whether some break could not simply jump to the exit.
};

// A definition that is compiled to functions, not inlined. It has one function for values and one for paths, each made
// when it is first called.
struct Instance {
  const Scope* scope = nullptr;  // What the body sees.
  FunctionId parent;             // The function that these nest in.
  jq_span site = {};
  bool specialised = false;  // Whether `scope` already binds the filter parameters.
  Callable functions[2];     // Indexed by whether it is tracked.
};

// A run of `def`s whose body is being lowered. Each time the run is lowered it may see other variables, so each has its
// own instances.
struct Definitions {
  FunctionId function;
  std::unordered_map<const ast::Definition*, Instance> shared;
};

// One binding, and through `outer` all the others. The Lowerer owns the scopes; the state that `meaning` points to
// lives in the C++ frame that lowers the binding term.
struct Scope {
  const Scope* outer = nullptr;
  const void* name = nullptr;  // The declaration in the syntax tree.
  std::variant<ValueId, Filter, LabelState*, Instance*, Definitions*> meaning;
  ParameterSet generators = 0;  // The filter parameters in scope that may have several outputs.

  // Null if `wanted` is not bound.
  const Scope* find(const void* wanted) const {
    const Scope* scope = this;
    while (scope && scope->name != wanted) scope = scope->outer;
    return scope;
  }

  // `parameter` must be bound.
  const Filter& filter(const ast::Parameter* parameter) const { return std::get<Filter>(find(parameter)->meaning); }
};

}  // namespace jqj::ir
