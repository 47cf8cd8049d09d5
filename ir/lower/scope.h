// What names mean while a term is being lowered.
#pragma once

#include <unordered_map>
#include <variant>

#include "frontend/ast.h"
#include "ir/ir.h"
#include "ir/lower/survey.h"

namespace jqj::ir {

struct Scope;

// A function, or a closure that is passed at run time. Its parameters are the input, the trail if it is tracked, its
// own arguments, and a yield closure unless it is single.
struct Callable {
  ValueId callee;
  bool single = false;
  bool tracked = false;
};

// A filter argument that is compiled wherever it is called.
struct Substitute {
  const ast::Term* term;
  const Scope* scope;
  jq_span site;
};

using Filter = std::variant<Substitute, Callable>;

// Where an error goes.
struct Handler {
  BlockId block;
  // Set for the handler of a label, which lets the breaks of other labels pass.
  const Handler* beyond = nullptr;
};

struct LabelState {
  Handler handler;
  BlockId exit;
  ValueId identity;
  bool raised = false;  // Whether some break could not simply jump to the exit.
};

// The functions that one definition is compiled to: one for values and one for paths, each when first called.
struct Family {
  const Scope* scope = nullptr;
  FunctionId parent;
  jq_span site = {};
  bool specialised = false;  // Whether `scope` already binds the filter parameters.
  Callable members[2];
};

// One execution of a run of definitions.
struct Definitions {
  FunctionId function;
  std::unordered_map<const ast::Definition*, Family> shared;
};

// One binding, and through `outer` all the others.
struct Scope {
  const Scope* outer = nullptr;
  const void* name = nullptr;  // The declaration in the syntax tree.
  std::variant<ValueId, Filter, LabelState*, Family*, Definitions*> meaning;
  ParameterSet generators = 0;

  // Null if `wanted` is not bound.
  const Scope* find(const void* wanted) const {
    const Scope* scope = this;
    while (scope && scope->name != wanted) scope = scope->outer;
    return scope;
  }

  const Filter& filter(const ast::Parameter* parameter) const { return std::get<Filter>(find(parameter)->meaning); }
};

}  // namespace jqj::ir
