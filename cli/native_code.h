// A program's table of functions, and the native code that has been put into it.
#pragma once

#include <atomic>
#include <chrono>
#include <mutex>

#include "cli/compilation.h"
#include "codegen/backend.h"

namespace jqj::cli {

using Clock = std::chrono::steady_clock;
inline double seconds_since(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

// Thread-safe. A compiler thread shares ownership of it, so that nobody has to wait for that thread.
class NativeCode {
 public:
  struct History {
    size_t functions = 0;
    size_t readers = 0;
    double compiling = 0;    // Seconds in all.
    double first_ready = 0;  // Seconds from the start.
    std::string error;

    // For another program of the same run.
    void add(const History& other);
  };

  explicit NativeCode(std::shared_ptr<const Compilation> compilation);

  const ir::Listing& listing() const { return compilation_->listing; }
  std::span<jq_function> table() { return table_; }

  // Compiles the functions and puts them in the table. Returns any reader that was asked for, or nothing on failure.
  std::optional<jq_native_reader> compile(const codegen::Request& request);

  // Code that jq_resume can enter, or null.
  jq_code resumable(ir::FunctionId function) const {
    return resumable_[function.index].load(std::memory_order_acquire);
  }

  History history() const;

  // How much of the input the program has been given, as far as is known. It says nothing unless it is between 0 and 1.
  std::atomic<double> share_read = 0;

 private:
  std::shared_ptr<const Compilation> compilation_;
  std::vector<jq_function> table_;
  std::vector<std::atomic<jq_code>> resumable_;
  Clock::time_point start_ = Clock::now();
  mutable std::mutex mutex_;
  History history_;
};

}  // namespace jqj::cli
