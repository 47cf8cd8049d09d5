// Calling the C runtime from generated code, and inlining it from bitcode.
#pragma once

#include <variant>

#include "codegen/words.h"

namespace jqj::codegen {

using Argument = std::variant<llvm::Value*, Words>;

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
