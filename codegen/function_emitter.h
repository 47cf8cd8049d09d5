// From one function of the IR to LLVM IR.
#pragma once

#include "codegen/backend.h"
#include "codegen/runtime_calls.h"

namespace jqj::codegen {

// The native form of a function. It takes the context, the parent frame, if it is resumable the number of a loop and
// the state there (null for a plain call), and then the two words of each parameter.
struct Body {
  llvm::Function* function = nullptr;
  bool resumable = false;
};

using Bodies = ir::Table<ir::FunctionId, Body>;

// Fills in `bodies[function]`, which has been declared like those of the other functions being compiled.
void emit_body(const ir::Listing& listing, const Bodies& bodies, ir::FunctionId function, RuntimeCalls& runtime);

// Calls a body. `resumption` is the loop and state, or empty.
llvm::Value* call_body(Builder& build, Body body, llvm::Value* context, llvm::Value* parent,
                       llvm::ArrayRef<Words> arguments, llvm::ArrayRef<llvm::Value*> resumption = {});

}  // namespace jqj::codegen
