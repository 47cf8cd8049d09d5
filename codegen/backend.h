// The interface of the module that holds LLVM. It is loaded on demand, and names nothing of LLVM's.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "ir/listing.h"
#include "runtime/core/program/program.h"
#include "runtime/input/layout/native_reader.h"

namespace jqj::codegen {

// A function to compile. One that is left out is called through the program's table.
struct Selection {
  ir::FunctionId function;
  bool resumable = false;  // Whether the interpreter can enter it at its loops.
};

// A reader to compile with the functions.
struct ReaderRequest {
  const jq_layout* layout = nullptr;  // Null for none.
  std::vector<jq_link> edges;         // Sorted. The others are left to the interpreter of layouts.
  bool is_loop = false;               // Whether it is fused with the filter.
  double least_inlined_count = 0;     // A leaf that was rarer in the sample is matched by a call.
};

struct Request {
  const ir::Listing& listing;
  std::vector<Selection> functions;
  // Whether these are all the functions, so that one which is only called directly needs no entry in the table.
  bool whole = false;
  bool verify = false;  // Whether LLVM checks the module.
  ReaderRequest reader = {};
  bool enters_filter = true;  // Whether the filter needs an entry, which it may not if it is part of a loop.
};

inline Request whole_program(const ir::Listing& listing) {
  Request request = {listing, {}, true};
  for (ir::FunctionId function{0}; listing.program.functions.has(function); function.index++) {
    if (!listing.blocks[function].empty()) request.functions.push_back({function});
  }
  return request;
}

enum class Format : uint8_t { Llvm, Assembly, Object };

struct Target {
  Format format;
  std::string cpu;  // As LLVM names it, or "native", or empty for any CPU of this architecture.
  // If this is not empty, the output is a whole executable's code, with this image and any more programs that it has.
  std::string_view image;
  std::vector<Request> later_programs = {};
};

template <class Value>
struct Outcome {
  Value value;
  std::string error;  // Empty on success.
};

// Code for this process, which lasts as long as it does.
struct Code {
  std::vector<jq_code> entries;  // For each selection, or null if it needs none.
  jq_native_reader reader = {};
};

// Use it from one thread at a time.
class Backend {
 public:
  virtual Outcome<Code> compile(const Request& request) = 0;
  virtual Outcome<std::string> emit(const Request& request, const Target& target) = 0;

 protected:
  ~Backend() = default;
};

}  // namespace jqj::codegen

// The module's one export. Null unless `version` is the one that it was built as. `give_up`, which must not
// return, is called where LLVM would abort: when memory runs out, or on an internal error.
extern "C" jqj::codegen::Backend* jqj_backend(const char* version, void (*give_up)(const char* reason));
