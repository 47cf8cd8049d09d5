// The module's entry point, and the JIT: ORC links the same object code that jqc writes.
#include "codegen/backend.h"

#include <llvm/Config/llvm-config.h>
#include <llvm/ExecutionEngine/Orc/EPCDynamicLibrarySearchGenerator.h>
#include <llvm/ExecutionEngine/Orc/ObjectLinkingLayer.h>
#include <llvm/IR/Verifier.h>
#if LLVM_VERSION_MAJOR > 19
#include <llvm/ExecutionEngine/Orc/SelfExecutorProcessControl.h>
#endif

#include "codegen/heap.h"
#include "codegen/machine.h"
#include "codegen/module_emitter.h"
#include "codegen/processor.h"
#include "codegen/reader_emitter.h"

namespace jqj::codegen {
namespace {

class Jit {
 public:
  Jit() : session_(llvm::cantFail(llvm::orc::SelfExecutorProcessControl::Create())), linker_(session_) {
    session_.setErrorReporter([this](llvm::Error error) { reported_ = llvm::toString(std::move(error)); });
  }

  // Each object gets a library of its own, so that a function can be compiled again under the same name.
  llvm::Expected<std::vector<void*>> link(const std::string& object, const std::vector<std::string>& symbols) {
    llvm::orc::JITDylib& library = session_.createBareJITDylib(std::to_string(library_count_++));
    auto runtime = llvm::orc::EPCDynamicLibrarySearchGenerator::GetForTargetProcess(session_);
    if (!runtime) return runtime.takeError();
    library.addGenerator(std::move(*runtime));
    if (llvm::Error error = linker_.add(library, llvm::MemoryBuffer::getMemBufferCopy(object))) return error;

    std::vector<void*> entries(symbols.size());
    for (size_t i = 0; i < symbols.size(); i++) {
      if (symbols[i].empty()) continue;
      auto found = session_.lookup({&library}, symbols[i]);
      if (!found) return llvm::joinErrors(llvm::createStringError(reported_), found.takeError());
      entries[i] = found->getAddress().toPtr<void*>();
    }
    return entries;
  }

 private:
  llvm::orc::ExecutionSession session_;
  llvm::orc::ObjectLinkingLayer linker_;
  std::string reported_;
  size_t library_count_ = 0;
};

struct Rendered {
  std::string bytes;
  std::vector<std::string>
      symbols;  // For each selection that of its entry, and then that of the reader. Empty if none.
};

llvm::Expected<Rendered> generate(const Request& request, const Target& target, llvm::TargetMachine& machine) {
  llvm::LLVMContext context;
  context.setDiscardValueNames(true);
  std::unique_ptr<llvm::Module> module = emit_module(context, request, target);
  std::string fault;
  llvm::raw_string_ostream faults(fault);
  if (request.verify && llvm::verifyModule(*module, &faults))
    return llvm::createStringError("internal error: " + fault);
  optimize(*module, machine);

  Rendered rendered = {render(*module, machine, target.format)};
  for (Selection selection : request.functions) {
    std::string symbol = entry_symbol(request.listing.program, selection.function);
    rendered.symbols.push_back(module->getFunction(symbol) ? symbol : "");
  }
  rendered.symbols.emplace_back(request.reader.layout ? kReaderSymbol : "");
  return rendered;
}

// A copy that the module's caller can free.
template <class Value>
Outcome<Value> hand_over(llvm::Expected<Value> result) {
  std::string error = result ? "" : llvm::toString(result.takeError());
  UsingSystemHeap using_system_heap;
  return {result ? *result : Value(), error};
}

class LlvmBackend final : public Backend {
 public:
  Outcome<Code> compile(const Request& request) override { return hand_over(generate_and_link(request)); }

  Outcome<std::string> emit(const Request& request, const Target& target) override {
    auto machine = create_machine(target.cpu);
    if (!machine) return hand_over<std::string>(machine.takeError());
    auto rendered = generate(request, target, **machine);
    if (!rendered) return hand_over<std::string>(rendered.takeError());
    return hand_over<std::string>(std::move(rendered->bytes));
  }

 private:
  llvm::Error start_jit() {
    if (jit_) return llvm::Error::success();
    auto machine = create_machine("native");
    if (!machine) return machine.takeError();
    machine_ = machine->release();
    adjust_for_jit(machine_->Options);
    jit_ = new Jit;
    return llvm::Error::success();
  }

  llvm::Expected<Code> generate_and_link(const Request& request) {
    if (llvm::Error error = start_jit()) return error;
    auto object = generate(request, {Format::Object}, *machine_);
    if (!object) return object.takeError();
    auto entries = jit_->link(object->bytes, object->symbols);
    if (!entries) return entries.takeError();
    publish_code();

    Code code;
    for (void* entry : llvm::drop_end(*entries)) code.entries.push_back(reinterpret_cast<jq_code>(entry));
    if (request.reader.is_loop) {
      code.reader.loop = reinterpret_cast<decltype(code.reader.loop)>(entries->back());
    } else {
      code.reader.match = reinterpret_cast<decltype(code.reader.match)>(entries->back());
    }
    return code;
  }

  // Never freed: a compilation may be under way, and its code may run, until the process ends.
  llvm::TargetMachine* machine_ = nullptr;
  Jit* jit_ = nullptr;
};

}  // namespace
}  // namespace jqj::codegen

[[gnu::visibility("default")]] jqj::codegen::Backend* jqj_backend(const char* version, void (*give_up)(const char*)) {
  static jqj::codegen::LlvmBackend backend;
  static auto* const stop = give_up;
  llvm::install_fatal_error_handler([](void*, const char* reason, bool) { stop(reason); });
  llvm::install_bad_alloc_error_handler([](void*, const char*, bool) { stop("cannot allocate memory"); });
  std::set_new_handler([] { stop("cannot allocate memory"); });
  return std::string_view(version) == JQJ_VERSION ? &backend : nullptr;
}
