#include "codegen/runtime_calls.h"

#include <llvm/Bitcode/BitcodeReader.h>
#include <llvm/IR/Module.h>
#include <llvm/Transforms/Utils/Cloning.h>

extern "C" const char jqj_bitcode_start[], jqj_bitcode_end[];

namespace jqj::codegen {
namespace {

llvm::StructType* pair_type(Builder& build) { return llvm::StructType::get(build.getInt64Ty(), build.getInt64Ty()); }

}  // namespace

Words unpack(Builder& build, llvm::Value* pair) {
  return {build.CreateExtractValue(pair, 0), build.CreateExtractValue(pair, 1)};
}

llvm::Value* pack(Builder& build, Words value) {
  return build.CreateInsertValue(build.CreateInsertValue(llvm::PoisonValue::get(pair_type(build)), value.head, 0),
                                 value.body, 1);
}

llvm::Value* offset(Builder& build, llvm::Value* base, size_t bytes) {
  return bytes == 0 ? base : build.CreateConstInBoundsGEP1_64(build.getInt8Ty(), base, bytes);
}

Words load(Builder& build, llvm::Value* place) {
  return {build.CreateLoad(build.getInt64Ty(), place),
          build.CreateLoad(build.getInt64Ty(), offset(build, place, offsetof(jq_value, body)))};
}

void store(Builder& build, llvm::Value* place, Words value) {
  build.CreateStore(value.head, place);
  build.CreateStore(value.body, offset(build, place, offsetof(jq_value, body)));
}

llvm::AllocaInst* allocate(Builder& build, llvm::Type* type) {
  llvm::BasicBlock& entry = build.GetInsertBlock()->getParent()->getEntryBlock();
  return Builder(&entry, entry.begin()).CreateAlloca(type);
}

RuntimeCalls::RuntimeCalls(llvm::LLVMContext& context)
    : module_(llvm::cantFail(llvm::getLazyBitcodeModule(
          {llvm::StringRef(jqj_bitcode_start, jqj_bitcode_end - jqj_bitcode_start), "jq"}, context))) {
  module_->setSourceFileName("jq");
  module_->getNamedGlobal("jq_declarations")->eraseFromParent();
  for (llvm::Function& function : *module_) runtime_functions_.push_back(&function);
}

// In the System V ABI for x86-64, a value goes in two registers while there are any, and then in memory.
llvm::Value* RuntimeCalls::call(Builder& build, llvm::StringRef name, llvm::ArrayRef<Argument> arguments, bool hot) {
  llvm::Function* callee = module_->getFunction(name);
  llvm::SmallVector<llvm::Value*, 8> passed;
  for (const Argument& argument : arguments) {
    const auto* value = std::get_if<Words>(&argument);
    if (!value) {
      passed.push_back(std::get<llvm::Value*>(argument));
    } else if (llvm::Type* in_memory = callee->getParamByValType(passed.size())) {
      store(build, passed.emplace_back(allocate(build, in_memory)), *value);
    } else {
      passed.append({value->head, value->body});
    }
  }
  llvm::CallInst* call = build.CreateCall(callee, passed);
  call->setAttributes(callee->getAttributes().removeFnAttributes(build.getContext()));
  if (hot && !callee->isDeclaration()) hot_calls_.push_back(call);
  return call;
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
