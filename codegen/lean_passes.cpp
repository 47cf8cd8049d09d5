#include "codegen/lean_passes.h"

#include <llvm/ADT/STLExtras.h>
#include <llvm/Pass.h>
#include <llvm/PassInfo.h>

#include "codegen/processor.h"

namespace jqj::codegen {
namespace {

// Named as in llc's options. None is needed for correct code.
constexpr llvm::StringLiteral kSkippedPasses[] = {
    // Loops count in doubles, and are too full of calls to keep hoisted values in registers.
    "canon-freeze", "loop-reduce", "consthoist", "early-machinelicm", "machinelicm",
    // Blocks are short, and the processor reorders them itself.
    "machine-scheduler", "post-RA-sched", "machine-combiner", "lrshrink",
    // Jump threading has copied the blocks that are worth it, and most branches are well predicted.
    "early-tailduplication", "tailduplication", "early-ifcvt",
    // Frames are small already.
    "stack-coloring", "stack-slot-coloring", "shrink-wrap", "postra-machine-sink",
    // Vectors are rare.
    "replace-with-veclib", "interleaved-access",
    // These find next to nothing.
    "mergeicmps", "partially-inline-libcalls", "tlshoist", "machine-latecleanup", "livedebugvalues"};

// Versions of LLVM differ in the case of some names.
bool is_skipped(llvm::StringRef pass) {
  auto is_it = [&](llvm::StringRef name) { return name.equals_insensitive(pass); };
  return llvm::any_of(kSkippedPasses, is_it) || llvm::any_of(kProcessor.skipped_passes, is_it);
}

}  // namespace

void LeanPassManager::add(llvm::Pass* pass) {
  const llvm::PassInfo* info = llvm::Pass::lookupPassInfo(pass->getPassID());
  if (info && is_skipped(info->getPassArgument())) {
    delete pass;
  } else {
    PassManager::add(pass);
  }
}

}  // namespace jqj::codegen
