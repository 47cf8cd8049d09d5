#include "cli/background.h"

#include <pthread.h>

#include <atomic>

#include "cli/code_generator.h"
#include "runtime/core/base/stack.h"

namespace jqj::cli {
namespace {

constexpr size_t kCompilerStack = 64 << 20;
constexpr size_t kRoomToCompile = 1 << 30;

std::atomic<bool> compiling = false;
std::atomic<bool> has_compiled = false;

using Job = std::function<void()>;

void* run_job(void* job) {
  make_thread_dispensable();
  (*static_cast<Job*>(job))();
  delete static_cast<Job*>(job);
  has_compiled = true;
  compiling = false;
  return nullptr;
}

}  // namespace

double fixed_cost() { return has_compiled ? 3e-3 : 13e-3; }

bool has_room_to_compile() { return jq_memory_limit() >= kRoomToCompile; }

bool compile_in_background(Job job) {
  if (compiling.exchange(true)) return false;
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, kCompilerStack);
  pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
  pthread_t thread;
  Job* given = new Job(std::move(job));
  bool has_started = pthread_create(&thread, &attributes, run_job, given) == 0;
  pthread_attr_destroy(&attributes);
  if (has_started) return true;
  delete given;
  compiling = false;
  return false;
}

bool is_compiling_in_background() { return compiling; }

}  // namespace jqj::cli
