#include "cli/code_generator.h"

#include <dlfcn.h>
#include <unistd.h>

#include <cstdlib>
#include <mutex>

#include "cli/installation.h"
#include "runtime/core/base/fatal.h"

namespace jqj::cli {
namespace {

thread_local bool dispensable = false;

[[noreturn]] void give_up(const char* reason) {
  while (dispensable) pause();
  jq_fatal(reason);
}

codegen::Outcome<codegen::Backend*> load() {
  void* module = dlopen(support_file("codegen.so").c_str(), RTLD_LAZY | RTLD_LOCAL);
  void* entry = module ? dlsym(module, "jqj_backend") : nullptr;
  if (!entry) return {nullptr, std::string("cannot load the code generator: ") + dlerror()};
  codegen::Backend* backend = reinterpret_cast<decltype(&jqj_backend)>(entry)(JQJ_VERSION, give_up);
  return {backend, backend ? "" : "the code generator belongs to another version of jqj"};
}

template <class Value, class Use>
codegen::Outcome<Value> with_backend(codegen::Request& request, Use use) {
  static std::mutex turn;
  std::lock_guard lock(turn);
  static const auto& loaded = *new codegen::Outcome<codegen::Backend*>(load());
  request.verify = is_verifying();
  return loaded.value ? use(*loaded.value) : codegen::Outcome<Value>{{}, loaded.error};
}

}  // namespace

codegen::Outcome<codegen::Code> compile_native(codegen::Request request) {
  return with_backend<codegen::Code>(request, [&](codegen::Backend& backend) { return backend.compile(request); });
}

codegen::Outcome<std::string> emit_native(codegen::Request request, const codegen::Target& target) {
  return with_backend<std::string>(request, [&](codegen::Backend& backend) { return backend.emit(request, target); });
}

void make_thread_dispensable() { dispensable = true; }

bool is_verifying() { return std::getenv("JQJ_VERIFY") != nullptr; }

}  // namespace jqj::cli
