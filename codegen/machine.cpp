#include "codegen/machine.h"

#include <llvm/ExecutionEngine/Orc/JITTargetMachineBuilder.h>
#include <llvm/MC/MCSubtargetInfo.h>
#include <llvm/MC/TargetRegistry.h>
#include <llvm/Passes/PassBuilder.h>
#include <llvm/Support/TargetSelect.h>
#include <llvm/Transforms/InstCombine/InstCombine.h>
#include <llvm/Transforms/Scalar/EarlyCSE.h>
#include <llvm/Transforms/Scalar/JumpThreading.h>
#include <llvm/Transforms/Scalar/SROA.h>
#include <llvm/Transforms/Scalar/SimplifyCFG.h>

#include "codegen/lean_passes.h"
#include "codegen/processor.h"

namespace jqj::codegen {

llvm::Expected<std::unique_ptr<llvm::TargetMachine>> create_machine(const std::string& cpu) {
  llvm::InitializeNativeTarget();
  llvm::InitializeNativeTargetAsmPrinter();
  auto builder = llvm::orc::JITTargetMachineBuilder::detectHost();
  if (!builder) return builder.takeError();
  builder->setRelocationModel(llvm::Reloc::PIC_).setCodeModel(llvm::CodeModel::Small);
  builder->setCodeGenOptLevel(llvm::CodeGenOptLevel::Less);
  // A fused multiply-add would round differently from jq.
  builder->getOptions().AllowFPOpFusion = llvm::FPOpFusion::Strict;
  if (cpu == "native") return builder->createTargetMachine();

  builder->setCPU(kProcessor.baseline_cpu).getFeatures() = llvm::SubtargetFeatures();
  auto baseline = builder->createTargetMachine();
  if (!baseline || cpu.empty()) return baseline;
  const llvm::Target& target = (*baseline)->getTarget();
  auto is_of_our_kind = [&] {
#if LLVM_VERSION_MAJOR > 19
    const llvm::Triple& triple = builder->getTargetTriple();
#else
    const std::string& triple = builder->getTargetTriple().str();
#endif
    return std::unique_ptr<llvm::MCSubtargetInfo>(target.createMCSubtargetInfo(triple, cpu, ""))
        ->checkFeatures(kProcessor.required_features);
  };
  if (!(*baseline)->getMCSubtargetInfo()->isCPUStringValid(cpu) || !is_of_our_kind()) {
    return llvm::createStringError("'" + cpu + "' is not an " + kProcessor.name +
                                   " CPU that LLVM knows; try native, or " + kProcessor.example_cpu);
  }
  return builder->setCPU(cpu).createTargetMachine();
}

// The IR's own passes have done the work that needs a view of the whole program. What is left is to fold the tests
// that inlining exposes, and to thread each fast path past the checks that only its slow path needs.
void optimize(llvm::Module& module, llvm::TargetMachine& machine) {
  llvm::LoopAnalysisManager loops;
  llvm::FunctionAnalysisManager functions;
  llvm::CGSCCAnalysisManager components;
  llvm::ModuleAnalysisManager modules;
  llvm::PassBuilder builder(&machine);
  builder.registerFunctionAnalyses(functions);
  builder.registerModuleAnalyses(modules);
  builder.crossRegisterProxies(loops, functions, components, modules);

  llvm::FunctionPassManager passes;
  passes.addPass(llvm::SROAPass(llvm::SROAOptions::ModifyCFG));
  passes.addPass(llvm::SimplifyCFGPass());
  passes.addPass(llvm::JumpThreadingPass());
  passes.addPass(llvm::EarlyCSEPass());
  passes.addPass(llvm::InstCombinePass());
  passes.addPass(llvm::SimplifyCFGPass());
  llvm::createModuleToFunctionPassAdaptor(std::move(passes)).run(module, modules);
}

std::string render(llvm::Module& module, llvm::TargetMachine& machine, Format format) {
  llvm::SmallString<0> bytes;
  llvm::raw_svector_ostream out(bytes);
  if (format == Format::Llvm) {
    module.print(out, nullptr);
  } else {
    LeanPassManager passes;
    machine.addPassesToEmitFile(
        passes, out, nullptr,
        format == Format::Object ? llvm::CodeGenFileType::ObjectFile : llvm::CodeGenFileType::AssemblyFile);
    passes.run(module);
  }
  return std::string(bytes);
}

}  // namespace jqj::codegen
