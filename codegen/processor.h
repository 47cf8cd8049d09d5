// All that the code generator must know of x86-64 and AArch64. It generates code for the one that it runs on.
#pragma once

#include <llvm/Target/TargetOptions.h>

#include "codegen/words.h"

namespace jqj::codegen {

struct Processor {
  const char* name;
  const char* baseline_cpu;  // Every processor of the kind has its instructions.
  const char* example_cpu;
  const char* required_features;                       // Of a CPU that LLVM knows, but which may be of an older kind.
  llvm::ArrayRef<llvm::StringLiteral> skipped_passes;  // Those of its own that lean_passes.cpp drops.
};

extern const Processor kProcessor;

void adjust_for_jit(llvm::TargetOptions& options);

// Makes the code that has just been linked safe for any thread to run.
void publish_code();

// Adds a value to the arguments for a C function.
void pass_value(Builder& build, const llvm::Function& callee, Words value, llvm::SmallVectorImpl<llvm::Value*>& passed);

// The result of a C function. A value is given as `pack` makes it.
llvm::Value* take_result(Builder& build, llvm::CallInst* call);

}  // namespace jqj::codegen
