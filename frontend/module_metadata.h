// The parts of `modulemeta` that need the parser.
#pragma once

#include "frontend/arena.h"
#include "frontend/frontend.h"

namespace jqj::frontend {

// Lets programs that run in this process ask about any module.
void install_module_reader(const Options& options);

// For programs that run elsewhere: a frozen object with what that reader says of each module named in `arena`.
jq_value metadata_of_named_modules(const Arena& arena, const Options& options);

}  // namespace jqj::frontend
