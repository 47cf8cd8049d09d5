#include "codegen/runtime_calls.h"

#include <llvm/Bitcode/BitcodeReader.h>
#include <llvm/IR/Module.h>
#include <llvm/Transforms/Utils/Cloning.h>

#include "codegen/processor.h"

extern "C" const char jqj_bitcode_start[], jqj_bitcode_end[];

namespace jqj::codegen {

RuntimeCalls::RuntimeCalls(llvm::LLVMContext& context)
    : module_(llvm::cantFail(llvm::getLazyBitcodeModule(
          {llvm::StringRef(jqj_bitcode_start, jqj_bitcode_end - jqj_bitcode_start), "jq"}, context))) {
  module_->setSourceFileName("jq");
  module_->getNamedGlobal("jq_declarations")->eraseFromParent();
  for (llvm::Function& function : *module_) runtime_functions_.push_back(&function);
}

llvm::Value* RuntimeCalls::call(Builder& build, llvm::StringRef name, llvm::ArrayRef<Argument> arguments, bool hot) {
  llvm::Function* callee = module_->getFunction(name);
  llvm::SmallVector<llvm::Value*, 8> passed;
  for (const Argument& argument : arguments) {
    if (const auto* value = std::get_if<Words>(&argument)) {
      pass_value(build, *callee, *value, passed);
    } else {
      passed.push_back(std::get<llvm::Value*>(argument));
    }
  }
  llvm::CallInst* call = build.CreateCall(callee, passed);
  call->setAttributes(callee->getAttributes().removeFnAttributes(build.getContext()));
  if (hot && !callee->isDeclaration()) hot_calls_.push_back(call);
  return take_result(build, call);
}

std::unique_ptr<llvm::Module> RuntimeCalls::finish() && {
  for (llvm::CallInst* call : hot_calls_) {
    llvm::cantFail(call->getCalledFunction()->materialize());
    llvm::InlineFunctionInfo info;
    llvm::InlineFunction(*call, info, false, nullptr, false);
  }
  for (llvm::Function* function : runtime_functions_) {
    function->deleteBody();
    function->setIsMaterializable(false);
  }
  llvm::cantFail(module_->materializeAll());
  for (llvm::GlobalVariable& data : llvm::make_early_inc_range(module_->globals())) {
    data.removeDeadConstantUsers();
    if (data.hasLocalLinkage() && data.use_empty()) data.eraseFromParent();
  }
  for (llvm::Function& function : llvm::make_early_inc_range(*module_)) {
    if (!function.isDeclaration() && !function.hasLocalLinkage()) continue;
    function.removeDeadConstantUsers();
    if (function.use_empty()) {
      function.eraseFromParent();
    } else if (function.isDeclaration() && !function.isIntrinsic()) {
      // The runtime may be far from the code, and a call through the table saves a jump through a stub.
      function.setDSOLocal(false);
      function.addFnAttr(llvm::Attribute::NonLazyBind);
      function.setDoesNotThrow();
    }
  }
  return std::move(module_);
}

}  // namespace jqj::codegen
