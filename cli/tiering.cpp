#include "cli/tiering.h"

#include <pthread.h>

#include <cstdlib>
#include <ctime>

#include "cli/code_generator.h"
#include "runtime/base/stack.h"
#include "runtime/threads/cores.h"

namespace jqj::cli {
namespace {

constexpr int64_t kInstructionsPerSample = 20'000;

// The model of gain and cost, in seconds. A run is expected to go on for about as long as it has so far.
constexpr double kGainPerInstruction = 1.2e-9;
constexpr double kFixedCost = 20e-3;
constexpr double kCostPerInstruction = 150e-6;
// Compiling on a core that would be idle takes less from the run, but the two share caches and page tables.
constexpr double kCostShareWhenIdle = 1.0 / 6;

// A program of up to this many instructions is compiled whole. In a larger one, a function needs its share of samples.
constexpr uint32_t kSmallProgram = 300;
constexpr uint32_t kHotShare = 50;

constexpr size_t kCompilerStack = 64 << 20;
// Under a tighter limit on memory, the compiler's share could be what the program needs.
constexpr size_t kRoomToCompile = 1 << 30;

std::atomic<bool> compiling = false;

struct Job {
  std::shared_ptr<NativeCode> native;
  codegen::Request request;
};

void* run_job(void* argument) {
  make_thread_dispensable();
  std::unique_ptr<Job> job(static_cast<Job*>(argument));
  job->native->compile(job->request);
  job.reset();
  compiling = false;
  return nullptr;
}

void start_in_background(std::unique_ptr<Job> job) {
  if (compiling.exchange(true)) return;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, kCompilerStack);
  pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
  pthread_t thread;
  Job* given = job.release();
  if (pthread_create(&thread, &attributes, run_job, given) != 0) {
    job.reset(given);
    compiling = false;
  }
  pthread_attr_destroy(&attributes);
}

bool has_room_to_compile() { return jq_memory_limit() >= kRoomToCompile; }

double cpu_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

}  // namespace

Tiering::Tiering(std::shared_ptr<NativeCode> native) : native_(std::move(native)) {
  if (const char* count = std::getenv("JQJ_SWITCH_AFTER")) forced_after_ = std::strtoll(count, nullptr, 10);
}

bool Tiering::is_compiling() { return compiling; }

ir::Profiler::Advice Tiering::sample(ir::FunctionId function, bool lingering) {
  Advice advice = {kInstructionsPerSample, native_->resumable(function)};
  if (advice.resumable) return {forced_after_ ? 0 : advice.fuel, advice.resumable};
  std::lock_guard lock(mutex_);
  // A thread starts without fuel, so the first sample stands for no work.
  if (!std::exchange(started_, true)) return {forced_after_.value_or(advice.fuel), nullptr};
  if (forced_after_) return switch_now(function);
  if (compiling) return advice;

  if (samples_++ == 0) begin_profile();
  profiles_[function].samples++;
  profiles_[function].lingers |= lingering;
  if (samples_ < next_review_) return advice;
  if (!native_->history().error.empty()) return {INT64_MAX, nullptr};
  next_review_ = samples_ + 1 + samples_ / 8;
  codegen::Request request = choose_functions();
  if (is_worth_compiling(request)) {
    if (!has_room_to_compile()) return {INT64_MAX, nullptr};
    start_in_background(std::make_unique<Job>(native_, std::move(request)));
    samples_ = 0;
  }
  return advice;
}

ir::Profiler::Advice Tiering::switch_now(ir::FunctionId function) {
  codegen::Request request = codegen::whole_program(native_->layout());
  request.whole = false;
  for (codegen::Selection& selection : request.functions) selection.resumable = true;
  bool compiled = native_->compile(request);
  return {compiled ? 0 : INT64_MAX, native_->resumable(function)};
}

void Tiering::begin_profile() {
  const ir::Layout& layout = native_->layout();
  profiles_ = ir::Table<ir::FunctionId, Profile>(layout.program.functions.size());
  program_size_ = 0;
  for (ir::BlockId id : layout.order) {
    const ir::Block& block = layout.program.blocks[id];
    profiles_[block.function].size += block.code.size();
    program_size_ += block.code.size();
  }
  // Two samples in one call are what shows that it lingers.
  next_review_ = 4;
  profile_start_ = Clock::now();
  cpu_at_start_ = cpu_seconds();
}

codegen::Request Tiering::choose_functions() const {
  codegen::Request request = {native_->layout()};
  for (ir::FunctionId function{0}; profiles_.has(function); function.index++) {
    const Profile& profile = profiles_[function];
    bool wanted = program_size_ <= kSmallProgram ? profile.size > 0 : profile.samples * kHotShare >= samples_;
    if (wanted) request.functions.push_back({function, profile.lingers});
  }
  return request;
}

bool Tiering::is_worth_compiling(const codegen::Request& request) const {
  double gain = 0;
  double cost = kFixedCost;
  for (codegen::Selection selection : request.functions) {
    gain += kGainPerInstruction * kInstructionsPerSample * profiles_[selection.function].samples;
    cost += kCostPerInstruction * profiles_[selection.function].size;
  }
  return gain >= cost || (gain >= cost * kCostShareWhenIdle && has_idle_core());
}

bool Tiering::has_idle_core() const {
  static const unsigned cores = jq_available_cores();
  double busy = (cpu_seconds() - cpu_at_start_) / seconds_since(profile_start_);
  return cores - busy > 0.8;
}

}  // namespace jqj::cli
