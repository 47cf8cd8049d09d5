// Small things that the emitters of the reader share.
#pragma once

#include <llvm/IR/MDBuilder.h>

#include "codegen/runtime_calls.h"

namespace jqj::codegen {

// A block of the function that is being built.
inline llvm::BasicBlock* new_block(Builder& build) {
  return llvm::BasicBlock::Create(build.getContext(), "", build.GetInsertBlock()->getParent());
}

// Memory in the frame for a value of a C type.
template <class Type>
llvm::Value* allocate_for(Builder& build) {
  return allocate(build, llvm::ArrayType::get(build.getPtrTy(), (sizeof(Type) + sizeof(void*) - 1) / sizeof(void*)));
}

// Goes on in a new block if `condition` holds, as it nearly always does.
inline void require(Builder& build, llvm::Value* condition, llvm::BasicBlock* otherwise) {
  llvm::BasicBlock* usual = new_block(build);
  build.CreateCondBr(condition, usual, otherwise, llvm::MDBuilder(build.getContext()).createLikelyBranchWeights());
  build.SetInsertPoint(usual);
}

}  // namespace jqj::codegen
