// Register allocation, which keeps frames small and saves most moves.
#pragma once

#include "ir/listing.h"

namespace jqj::ir {

struct Registers {
  Table<ValueId, uint32_t> of;  // A function's parameters are in its first registers.
  Table<FunctionId, uint32_t> count;
};

Registers allocate_registers(const Listing& listing);

}  // namespace jqj::ir
