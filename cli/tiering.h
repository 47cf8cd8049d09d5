// `--engine auto`: decides from the interpreter's samples when to compile, and what.
//
// It weighs the time that native code would save against the cost of compiling. All of a small program, or the hot
// functions of a large one, are then compiled in the background. New calls find the native code in the program's table,
// and a call that is already running hands over its live values at the head of a loop.
#pragma once

#include "cli/native_code.h"
#include "ir/interpreter/interpreter.h"
#include "runtime/command/options/options.h"

namespace jqj::cli {

class Tiering final : public ir::Profiler {
 public:
  Tiering(std::shared_ptr<NativeCode> native, const jq_options& options);

  Advice sample(ir::FunctionId function, bool lingering) override;

 private:
  struct Profile {
    uint32_t size = 0;     // In instructions.
    uint32_t samples = 0;  // Since the last compilation.
    bool lingers = false;
  };

  Advice switch_now(ir::FunctionId function);
  void begin_profile();
  codegen::Request choose_functions() const;
  bool is_worth_compiling(const codegen::Request& request) const;
  bool has_idle_core() const;

  std::shared_ptr<NativeCode> native_;
  const jq_options& options_;
  // For tests, JQJ_SWITCH_AFTER gives a count of instructions after which the interpreter waits for native code.
  std::optional<int64_t> forced_after_;

  std::mutex mutex_;
  bool started_ = false;
  ir::Table<ir::FunctionId, Profile> profiles_;
  uint32_t program_size_ = 0;
  uint32_t samples_ = 0;
  uint32_t next_review_ = 0;
  Clock::time_point profile_start_;
  double cpu_at_start_ = 0;
  double least_run_time_ = 0;
};

}  // namespace jqj::cli
