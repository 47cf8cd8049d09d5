// From the IR to an LLVM module, which is the same for the JIT and for an executable.
#pragma once

#include <llvm/IR/Module.h>

#include "codegen/backend.h"

namespace jqj::codegen {

// The symbol of a function's jq_code, if it has one.
std::string entry_symbol(const ir::Program& program, ir::FunctionId function);

// If `image` is not empty, the module also defines the jq_compiled that an executable starts from.
std::unique_ptr<llvm::Module> emit_module(llvm::LLVMContext& context, const Request& request, std::string_view image);

}  // namespace jqj::codegen
