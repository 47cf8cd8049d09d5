// From the IR to an LLVM module, which is the same for the JIT and for an executable.
// It holds no address of this process: constants that live on the heap come from a table.
#pragma once

#include <llvm/IR/Module.h>

#include "codegen/backend.h"

namespace jqj::codegen {

// The symbol of a function's jq_code, if it has one.
std::string entry_symbol(const ir::Program& program, ir::FunctionId function);

// If the target has an image, the module also defines what an executable starts from.
std::unique_ptr<llvm::Module> emit_module(llvm::LLVMContext& context, const Request& request, const Target& target);

}  // namespace jqj::codegen
