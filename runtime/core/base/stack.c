#include "runtime/core/base/stack.h"

#include <sys/mman.h>
#include <sys/resource.h>
#include <ucontext.h>

#include "runtime/core/base/buffer.h"
#include "runtime/core/base/fatal.h"

#if __has_feature(address_sanitizer)
#include <sanitizer/common_interface_defs.h>
#else
#define __sanitizer_start_switch_fiber(...)
#define __sanitizer_finish_switch_fiber(...)
#endif

enum {
  LARGEST_STACK = 1 << 30,
  SMALLEST_STACK = 8 << 20,
  // Left below the limit for frames that are not checked: primitives, libc and one function's registers.
  HEADROOM = 4 << 20,
};

typedef struct stack_job {
  void (*body)(void*);
  void* argument;
} stack_job;

__thread const char* jq_stack_limit;

// What the new stack is to run. makecontext can pass only ints, so it goes through here.
static __thread stack_job starting;

static void run_starting_job(void) {
  __attribute__((unused)) const void* caller_stack;
  __attribute__((unused)) size_t caller_size;
  __sanitizer_finish_switch_fiber(NULL, &caller_stack, &caller_size);
  starting.body(starting.argument);
  __sanitizer_start_switch_fiber(NULL, caller_stack, caller_size);
}

size_t jq_memory_limit(void) {
  struct rlimit space = {RLIM_INFINITY}, data = {RLIM_INFINITY};
  getrlimit(RLIMIT_AS, &space);
  getrlimit(RLIMIT_DATA, &data);
  return space.rlim_cur < data.rlim_cur ? space.rlim_cur : data.rlim_cur;
}

// Each stack takes at most a fifth of the limit, so that most is left for values.
static size_t preferred_size(void) {
  size_t size = jq_memory_limit() / 5 / HEADROOM * HEADROOM;
  return size < SMALLEST_STACK ? SMALLEST_STACK : size > LARGEST_STACK ? LARGEST_STACK : size;
}

size_t jq_affordable_stacks(void) {
  size_t count = jq_memory_limit() / 5 * 2 / LARGEST_STACK;
  return count < 2 ? 2 : count;
}

static stack_t reserve_stack(void) {
  for (size_t size = preferred_size(); size >= SMALLEST_STACK; size /= 2) {
    void* base =
        mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0);
    if (base == MAP_FAILED) continue;
    // A huge page would have to be cleared at every start-up.
    madvise(base, size, MADV_NOHUGEPAGE);
    return (stack_t){.ss_sp = base, .ss_size = size};
  }
  return (stack_t){0};
}

// As swapcontext, which makes AddressSanitizer write a warning to standard error.
static void switch_to(const ucontext_t* callee, ucontext_t* caller) {
  volatile bool has_returned = false;
  getcontext(caller);
  if (has_returned) return;
  has_returned = true;
  setcontext(callee);
}

bool jq_try_on_large_stack(void (*body)(void* argument), void* argument) {
  if (jq_stack_limit) {
    body(argument);
    return true;
  }
  stack_t stack = reserve_stack();
  if (!stack.ss_sp) return false;

  ucontext_t caller, callee;
  getcontext(&callee);
  callee.uc_stack = stack;
  callee.uc_link = &caller;
  makecontext(&callee, run_starting_job, 0);
  starting = (stack_job){body, argument};
  jq_stack_limit = (char*)stack.ss_sp + HEADROOM;

  __attribute__((unused)) void* fake_stack;
  __sanitizer_start_switch_fiber(&fake_stack, stack.ss_sp, stack.ss_size);
  switch_to(&callee, &caller);
  __sanitizer_finish_switch_fiber(fake_stack, NULL, NULL);

  jq_stack_limit = NULL;
  munmap(stack.ss_sp, stack.ss_size);
  jq_scratch_free_spare();
  return true;
}

void jq_on_large_stack(void (*body)(void* argument), void* argument) {
  if (!jq_try_on_large_stack(body, argument)) jq_fatal("cannot allocate memory for a stack");
}

bool jq_stack_is_exhausted(void) { return (uintptr_t)__builtin_frame_address(0) < (uintptr_t)jq_stack_limit; }

void jq_check_stack(void) {
  if (jq_stack_is_exhausted()) jq_fatal("a value is nested too deeply");
}
