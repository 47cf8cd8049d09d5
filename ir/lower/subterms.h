// The immediate parts of a term, and how each bears on the whole.
#pragma once

#include "frontend/ast.h"
#include "ir/lower/function_ref.h"

namespace jqj::ir {

struct Role {
  // Whether the whole can have several outputs because this part has.
  bool multiplies;
  // Whether jq follows a path through this part.
  enum : uint8_t { Never, WithTheWhole, Always } tracked;
};

// Leaves out the arguments of a call to a definition, whose roles depend on the definition.
void for_each_subterm(const ast::Term& term, FunctionRef<void(const ast::Term&, Role)> visit);

}  // namespace jqj::ir
