// Register allocation, which keeps frames small and saves most moves.
#pragma once

#include "ir/layout.h"

namespace jqj::ir {

struct Registers {
  Table<ValueId, uint32_t> of;  // A function's parameters are in its first registers.
  Table<FunctionId, uint32_t> count;
};

Registers allocate_registers(const Layout& layout);

}  // namespace jqj::ir
