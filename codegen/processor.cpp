// Generated functions take a value as two integers, and return it as a pair. C passes it in the same registers on both
// processors, as long as they last, and they do for jq_code and the readers. So only calls into C need care.
#include "codegen/processor.h"

#include <linux/membarrier.h>
#include <sys/syscall.h>
#include <unistd.h>

namespace jqj::codegen {

#ifdef __x86_64__

constexpr llvm::StringLiteral kSkippedPasses[] = {
    // Most branches are well predicted, and frames are small.
    "x86-cmov-conversion", "x86-cf-opt",
    // Vectors are rare.
    "x86-partial-reduction", "x86-domain-reassignment", "x86-execution-domain-fix", "x86-fixup-inst-tuning",
    "x86-fixup-vector-constants",
    // These find next to nothing.
    "x86-optimize-LEAs", "x86-fixup-LEAs", "x86-avoid-SFB"};

const Processor kProcessor = {"x86-64", "x86-64", "x86-64-v3", "+64bit", kSkippedPasses};

// JITLink relaxes a call wrongly if its target is in the first 4 GiB, where Valgrind puts everything.
void adjust_for_jit(llvm::TargetOptions& options) { options.MCOptions.X86RelaxRelocations = false; }

void publish_code() {}

// A value goes in two registers while there are any, and then in memory.
void pass_value(Builder& build, const llvm::Function& callee, Words value,
                llvm::SmallVectorImpl<llvm::Value*>& passed) {
  if (llvm::Type* in_memory = callee.getParamByValType(passed.size())) {
    store(build, passed.emplace_back(allocate(build, in_memory)), value);
  } else {
    passed.append({value.head, value.body});
  }
}

llvm::Value* take_result(Builder&, llvm::CallInst* call) { return call; }

#elif defined(__aarch64__)

const Processor kProcessor = {"AArch64", "generic", "neoverse-n1", "+neon", {}};

void adjust_for_jit(llvm::TargetOptions&) {}

// Atomics order only data: each core must also drop the instructions that it has fetched. If the kernel refuses, the
// pages are still newly mapped, so no core should have any.
void publish_code() {
  syscall(SYS_membarrier, MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED_SYNC_CORE, 0, 0);
  syscall(SYS_membarrier, MEMBARRIER_CMD_PRIVATE_EXPEDITED_SYNC_CORE, 0, 0);
}

// A value is an array of two words, which LLVM keeps together in registers or on the stack.
void pass_value(Builder& build, const llvm::Function& callee, Words value,
                llvm::SmallVectorImpl<llvm::Value*>& passed) {
  llvm::Value* array = llvm::PoisonValue::get(callee.getFunctionType()->getParamType(passed.size()));
  passed.push_back(build.CreateInsertValue(build.CreateInsertValue(array, value.head, 0), value.body, 1));
}

llvm::Value* take_result(Builder& build, llvm::CallInst* call) {
  return call->getType()->isArrayTy() ? pack(build, unpack(build, call)) : call;
}

#endif

}  // namespace jqj::codegen
