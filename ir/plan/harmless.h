// Which terms can be run early, on another thread, or on input that turns out to be invalid.
#pragma once

#include "frontend/ast.h"

namespace jqj::ir {

// Whether `term` has no effects and is sure to end. It may raise errors.
bool is_harmless(const ast::Term& term);

// Whether it also uses no variable, label or parameter from outside itself.
bool is_harmless_and_closed(const ast::Term& term);

// The definition of the builtin that `term` calls, if it has this name and arity. Otherwise null.
const ast::Definition* as_builtin(const ast::Term& term, std::string_view name, size_t arity);

}  // namespace jqj::ir
