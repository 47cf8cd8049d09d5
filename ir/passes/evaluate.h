// Running primitives at compile time.
#pragma once

#include "ir/ir.h"

namespace jqj::ir {

// The constant result of a primitive whose operands are constants, or nothing if it has effects, raises an error, or
// could cost more than a fixed amount for each operand.
ValueId evaluate(Program& program, const Instruction& instruction);

}  // namespace jqj::ir
