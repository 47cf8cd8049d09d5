// The IR as text.
#pragma once

#include "ir/ir.h"

namespace jqj::ir {

// Prints what is reachable, numbering values and blocks as they appear. Carries out pending replacements.
std::string print(Program& program);

}  // namespace jqj::ir
