// Values in generated code.
#pragma once

#include <llvm/IR/IRBuilder.h>

#include "runtime/core/value/value.h"

namespace jqj::codegen {

// A jq_value as its two words.
struct Words {
  llvm::Value* head = nullptr;
  llvm::Value* body = nullptr;
};

using Builder = llvm::IRBuilder<>;

Words unpack(Builder& build, llvm::Value* pair);
llvm::Value* pack(Builder& build, Words value);
Words load(Builder& build, llvm::Value* place);
void store(Builder& build, llvm::Value* place, Words value);
llvm::Value* offset(Builder& build, llvm::Value* base, size_t bytes);
// Memory in the frame of the function being built.
llvm::AllocaInst* allocate(Builder& build, llvm::Type* type);

}  // namespace jqj::codegen
