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

}  // namespace jqj::codegen
