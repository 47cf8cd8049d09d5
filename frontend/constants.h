// The terms whose value jq knows as it parses: module metadata must be one, and an object's key is checked if it is.
#pragma once

#include "frontend/ast.h"

namespace jqj::frontend {

// The value of `term`, or jq_absent() if jq does not take it for a constant.
jq_value constant_value(const ast::Term& term);

}  // namespace jqj::frontend
