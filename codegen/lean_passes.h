// LLVM's pipeline for machine code, without the optimisations that do not repay their time on generated code.
// Instruction selection and register allocation stay as they are, since their fast variants make slower code.
#pragma once

#include <llvm/IR/LegacyPassManager.h>

namespace jqj::codegen {

// The target adds its passes as usual, and this drops the unwanted ones, and so the analyses that only they need.
class LeanPassManager final : public llvm::legacy::PassManager {
 public:
  void add(llvm::Pass* pass) override;
};

}  // namespace jqj::codegen
