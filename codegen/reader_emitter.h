// The two kinds of jq_native_reader: the matcher alone, and the loop that fuses it with the filter.
#pragma once

#include "codegen/function_emitter.h"

namespace jqj::codegen {

inline constexpr char kReaderSymbol[] = "jq.reader";

// A loop calls `filter`, or the filter in the program's table if that has no function.
llvm::Function* emit_reader(const ReaderRequest& request, Body filter, bool inlines_filter, RuntimeCalls& runtime);

}  // namespace jqj::codegen
