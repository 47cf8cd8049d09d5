#include "cli/native_code.h"

#include "cli/code_generator.h"

namespace jqj::cli {

NativeCode::NativeCode(std::shared_ptr<const Compilation> compilation)
    : compilation_(std::move(compilation)), table_(compilation_->program.functions.size()), resumable_(table_.size()) {}

std::optional<jq_native_reader> NativeCode::compile(const codegen::Request& request) {
  Clock::time_point begun = Clock::now();
  auto [code, error] = compile_native(request);
  const std::vector<jq_code>& entries = code.entries;
  std::lock_guard lock(mutex_);
  for (size_t i = 0; i < entries.size(); i++) {
    if (!entries[i]) continue;
    auto [function, resumable] = request.functions[i];
    std::atomic_ref(table_[function.index].code).store(entries[i], std::memory_order_release);
    if (resumable) resumable_[function.index].store(entries[i], std::memory_order_release);
  }
  if (history_.functions + history_.readers == 0) history_.first_ready = seconds_since(start_);
  history_.functions += entries.size();
  history_.readers += code.reader.match || code.reader.loop;
  history_.compiling += seconds_since(begun);
  history_.error = error;
  return error.empty() ? std::optional(code.reader) : std::nullopt;
}

void NativeCode::History::add(const History& other) {
  if (functions + readers == 0) first_ready = other.first_ready;
  functions += other.functions;
  readers += other.readers;
  compiling += other.compiling;
  if (error.empty()) error = other.error;
}

NativeCode::History NativeCode::history() const {
  std::lock_guard lock(mutex_);
  return history_;
}

}  // namespace jqj::cli
