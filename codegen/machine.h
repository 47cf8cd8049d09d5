// Optimising a module and turning it into machine code.
#pragma once

#include <llvm/IR/Module.h>
#include <llvm/Target/TargetMachine.h>

#include "codegen/backend.h"

namespace jqj::codegen {

// `cpu` is as in Target.
llvm::Expected<std::unique_ptr<llvm::TargetMachine>> create_machine(const std::string& cpu);

void optimize(llvm::Module& module, llvm::TargetMachine& machine);

std::string render(llvm::Module& module, llvm::TargetMachine& machine, Format format);

}  // namespace jqj::codegen
