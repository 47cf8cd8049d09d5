// The immediate parts of a term, and how each bears on the whole.
#pragma once

#include "frontend/ast.h"
#include "ir/lower/function_ref.h"

namespace jqj::ir {

// How a part bears on the term that holds it.
struct Role {
  // Whether the whole can have several outputs because this part has.
  bool multiplies;
  // When the part is lowered with a trail: never, whenever the whole is, or always, as the argument of `path` is.
  enum : uint8_t { Never, WithTheWhole, Always } tracked;
};

// Calls `visit` on each immediate part. Leaves out the bodies of definitions, and the arguments of a call to one, whose
// roles depend on that definition.
void for_each_subterm(const ast::Term& term, FunctionRef<void(const ast::Term&, Role)> visit);

}  // namespace jqj::ir
