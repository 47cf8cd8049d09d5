// Checks the rules that passes and engines rely on.
#pragma once

#include "ir/ir.h"

namespace jqj::ir {

enum class Phase : uint8_t {
  Nested,   // Functions may use the values and blocks of those that they are nested in.
  Closed,   // They may not.
  Counted,  // And on every path, each reference is released or handed over exactly once.
};

// A description of the first broken rule, or nothing. Carries out pending replacements.
std::string find_fault(Program& program, Phase phase);

}  // namespace jqj::ir
