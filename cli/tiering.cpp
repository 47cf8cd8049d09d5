#include "cli/tiering.h"

#include <algorithm>
#include <cstdlib>
#include <ctime>

#include "cli/background.h"
#include "runtime/execution/threads/resources.h"

namespace jqj::cli {
namespace {

constexpr int64_t kInstructionsPerSample = 20'000;

// The model of gain and cost, in seconds. A run is expected to go on for about as long as it has so far, or for as long
// as its files will take to read.
constexpr double kGainPerInstruction = 1.2e-9;
constexpr double kLeastTellingShare = 0.1;  // Of the input. Before that, the time so far is mostly that of starting.
constexpr double kLeastCostPerByte = 0.25e-9;
// Compiling on a core that would be idle takes less from the run, but the two share caches and page tables.
constexpr double kCostShareWhenIdle = 1.0 / 6;

// In a large program, a function needs its share of samples to be compiled.
constexpr uint32_t kHotShare = 50;

double cpu_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

}  // namespace

Tiering::Tiering(std::shared_ptr<NativeCode> native, const jq_options& options)
    : native_(std::move(native)), options_(options) {
  if (const char* count = std::getenv("JQJ_SWITCH_AFTER")) forced_after_ = std::strtoll(count, nullptr, 10);
}

ir::Profiler::Advice Tiering::sample(ir::FunctionId function, bool lingering) {
  Advice advice = {kInstructionsPerSample, native_->resumable(function)};
  if (advice.resumable) return {forced_after_ ? 0 : advice.fuel, advice.resumable};
  std::lock_guard lock(mutex_);
  // A thread starts without fuel, so the first sample stands for no work.
  if (!std::exchange(started_, true)) return {forced_after_.value_or(advice.fuel), nullptr};
  if (forced_after_) return switch_now(function);
  if (is_compiling_in_background()) return advice;

  if (samples_++ == 0) begin_profile();
  profiles_[function].samples++;
  profiles_[function].lingers |= lingering;
  if (samples_ < next_review_) return advice;
  if (!native_->history().error.empty()) return {INT64_MAX, nullptr};
  next_review_ = samples_ + 1 + samples_ / 8;
  codegen::Request request = choose_functions();
  if (is_worth_compiling(request)) {
    if (!has_room_to_compile()) return {INT64_MAX, nullptr};
    compile_in_background([native = native_, request = std::move(request)] { native->compile(request); });
    samples_ = 0;
  }
  return advice;
}

ir::Profiler::Advice Tiering::switch_now(ir::FunctionId function) {
  codegen::Request request = codegen::whole_program(native_->listing());
  request.whole = false;
  for (codegen::Selection& selection : request.functions) selection.resumable = true;
  bool compiled = native_->compile(request).has_value();
  return {compiled ? 0 : INT64_MAX, native_->resumable(function)};
}

void Tiering::begin_profile() {
  const ir::Listing& listing = native_->listing();
  profiles_ = ir::Table<ir::FunctionId, Profile>(listing.program.functions.size());
  program_size_ = 0;
  for (ir::BlockId id : listing.order) {
    const ir::Block& block = listing.program.blocks[id];
    profiles_[block.function].size += block.code.size();
    program_size_ += block.code.size();
  }
  // Two samples in one call are what shows that it lingers.
  next_review_ = 4;
  least_run_time_ = kLeastCostPerByte * static_cast<double>(jq_input_size(&options_));
  profile_start_ = Clock::now();
  cpu_at_start_ = cpu_seconds();
}

codegen::Request Tiering::choose_functions() const {
  codegen::Request request = {native_->listing()};
  for (ir::FunctionId function{0}; profiles_.has(function); function.index++) {
    const Profile& profile = profiles_[function];
    bool wanted = program_size_ <= kSmallProgram ? profile.size > 0 : profile.samples * kHotShare >= samples_;
    if (wanted) request.functions.push_back({function, profile.lingers});
  }
  return request;
}

bool Tiering::is_worth_compiling(const codegen::Request& request) const {
  double gain = 0;
  double cost = fixed_cost();
  for (codegen::Selection selection : request.functions) {
    gain += kGainPerInstruction * kInstructionsPerSample * profiles_[selection.function].samples;
    cost += kCostPerInstruction * profiles_[selection.function].size;
  }
  double share_read = native_->share_read, seconds = cpu_seconds();
  double seconds_left = share_read > kLeastTellingShare && share_read < 1
                            ? seconds * (1 - share_read) / share_read
                            : std::max(seconds - cpu_at_start_ + 1e-3, least_run_time_ - seconds);
  gain *= seconds_left / (seconds - cpu_at_start_ + 1e-3);
  return gain >= cost || (gain >= cost * kCostShareWhenIdle && has_idle_core());
}

bool Tiering::has_idle_core() const {
  static const unsigned cores = jq_available_cores();
  double busy = (cpu_seconds() - cpu_at_start_) / seconds_since(profile_start_);
  return cores - busy > 0.8;
}

}  // namespace jqj::cli
