// The register interpreter.
#pragma once

#include "ir/interpreter/bytecode.h"
#include "runtime/core/program/program.h"

namespace jqj::ir {

// Hears where the interpreter spends its time, on whichever threads run the program.
class Profiler {
 public:
  struct Advice {
    int64_t fuel;  // About how many instructions to run before the next sample.
    // Native code that can take over at any loop of the function, as jq_resume describes; or null.
    jq_code resumable;
  };

  // `lingering` says that this call of the function has been sampled before, in a loop.
  virtual Advice sample(FunctionId function, bool lingering) = 0;

 protected:
  ~Profiler() = default;
};

class Interpreter {
 public:
  // `profiler` may be null.
  Interpreter(const Listing& listing, Profiler* profiler);
  Interpreter(const Interpreter&) = delete;

  // Points each entry at this interpreter, which must then outlive the run.
  void install(std::span<jq_function> functions);

 private:
  struct Routine {
    Bytecode code;
    FunctionId function;
    Profiler* profiler;
    size_t constant_count;
  };

  static jq_value run(jq_context* context, jq_frame* parent, jq_value first, const jq_value* rest,
                      const jq_function* self);

  std::vector<Routine> routines_;
};

}  // namespace jqj::ir
