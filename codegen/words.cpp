#include "codegen/words.h"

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

}  // namespace jqj::codegen
