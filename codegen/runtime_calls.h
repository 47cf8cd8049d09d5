// Calling the C runtime from generated code, and inlining it from bitcode.
#pragma once

#include <llvm/IR/IRBuilder.h>

#include <variant>

#include "runtime/value/value.h"

namespace jqj::codegen {

// A jq_value as its two words.
struct Words {
  llvm::Value* head = nullptr;
  llvm::Value* body = nullptr;
};

using Builder = llvm::IRBuilder<>;
using Argument = std::variant<llvm::Value*, Words>;

Words unpack(Builder& build, llvm::Value* pair);
llvm::Value* pack(Builder& build, Words value);
Words load(Builder& build, llvm::Value* place);
void store(Builder& build, llvm::Value* place, Words value);
llvm::Value* offset(Builder& build, llvm::Value* base, size_t bytes);
// Memory in the frame of the function being built.
llvm::AllocaInst* allocate(Builder& build, llvm::Type* type);

// Generated code goes into the runtime's own bitcode module, whose functions are read only when they are used.
class RuntimeCalls {
 public:
  explicit RuntimeCalls(llvm::LLVMContext& context);

  llvm::Module& module() { return *module_; }

  // Calls a C function, and notes the call for inlining if it is `hot` and the bitcode has a body for it.
  llvm::Value* call(Builder& build, llvm::StringRef name, llvm::ArrayRef<Argument> arguments, bool hot);

  // Notes a call of a generated function, whose body must be complete, for inlining too.
  void inline_later(llvm::CallInst* call) { hot_calls_.push_back(call); }

  // Inlines the noted calls, and reduces the runtime to declarations of what is still called.
  std::unique_ptr<llvm::Module> finish() &&;

 private:
  std::unique_ptr<llvm::Module> module_;
  std::vector<llvm::Function*> runtime_functions_;
  std::vector<llvm::CallInst*> hot_calls_;
};

}  // namespace jqj::codegen
