// From a layout to LLVM IR that matches one record.
#pragma once

#include "codegen/backend.h"
#include "codegen/runtime_calls.h"

namespace jqj::codegen {

// Where matching keeps its state. Each is a pointer to the runtime's type of that name.
struct MatchState {
  llvm::Value* matcher;
  llvm::Value* point;
  llvm::Value* node;  // For the record.
};

// Emits the match at the builder's place, and leaves that where it has succeeded.
void emit_match(const ReaderRequest& request, MatchState state, llvm::BasicBlock* miss, Builder& build,
                RuntimeCalls& runtime);

// Memory in the frame for a value of a C type.
template <class Type>
llvm::Value* allocate_for(Builder& build) {
  return allocate(build, llvm::ArrayType::get(build.getPtrTy(), (sizeof(Type) + sizeof(void*) - 1) / sizeof(void*)));
}

// Goes on in a new block if `condition` holds, as it nearly always does.
void require(Builder& build, llvm::Value* condition, llvm::BasicBlock* otherwise);

}  // namespace jqj::codegen
