// Feeds arbitrary text to the parser, and whatever parses through lowering, the passes and the verifier.
#include <string>

#include "frontend/frontend.h"
#include "ir/interpreter/bytecode.h"
#include "ir/pipeline.h"

namespace {

void compile(const std::string& source) {
  // With no search path, an import reads no file.
  auto analysed = jqj::frontend::analyse(source, {.library_paths = std::vector<std::string>()});
  auto* unit = std::get_if<std::unique_ptr<jqj::frontend::Unit>>(&analysed);
  if (!unit) return;
  jqj::frontend::print(*(*unit)->program().main);
  for (bool optimize : {false, true}) {
    jqj::ir::Program program = jqj::ir::compile((*unit)->program(), {.optimize = optimize, .verify = true});
    jqj::ir::assemble(jqj::ir::Listing(program));
  }
}

}  // namespace

// The length keeps nesting within an ordinary stack.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size <= 512) compile({reinterpret_cast<const char*>(data), size});
  return 0;
}
