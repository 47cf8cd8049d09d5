// Linking generated code with the runtime, through the system's compiler driver.
#pragma once

#include "codegen/backend.h"

namespace jqj::cli {

// The bytes of a static executable. What the linker says goes to standard error.
codegen::Outcome<std::string> link_executable(std::string_view object);

}  // namespace jqj::cli
