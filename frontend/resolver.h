// Finding what each name refers to.
#pragma once

#include "frontend/modules.h"

namespace jqj::frontend {

// Resolves the main program and every definition that it can reach, parsing those of the prelude as they are named.
// Errors are reported to `sources`.
void resolve(const Modules& modules, Arena& arena, Sources& sources, const Options& options);

}  // namespace jqj::frontend
