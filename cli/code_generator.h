// The code generator, loaded when it is first needed: linking LLVM to jqj would cost more than a short run takes.
// Any thread may call these; they take turns.
#pragma once

#include "codegen/backend.h"

namespace jqj::cli {

codegen::Outcome<codegen::Code> compile_native(codegen::Request request);
codegen::Outcome<std::string> emit_native(codegen::Request request, const codegen::Target& target);

// Says that the process can do without this thread. If LLVM cannot go on there, the thread stops and the process
// carries on; on any other thread the process ends with a message.
void make_thread_dispensable();

// Whether JQJ_VERIFY is set, which makes each pass of the compiler check its result.
bool is_verifying();

}  // namespace jqj::cli
