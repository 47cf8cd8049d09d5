#include "runtime/execution/threads/pool.h"

#include <malloc.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "runtime/command/output/replacement.h"
#include "runtime/core/base/buffer.h"
#include "runtime/core/base/memory.h"
#include "runtime/core/base/stack.h"
#include "runtime/execution/threads/resources.h"
#include "runtime/library/reuse/forget.h"

// Filters run on a stack of their own.
enum { HELPER_STACK = 1 << 20, NANOSECONDS = 1000000000 };
// With --in-place there may be more files to do.
static const double usual_grace = 0.2, in_place_grace = 30;

unsigned jq_most_threads(const jq_options* options) {
  unsigned wanted = options->threads ? options->threads : jq_available_cores();
  size_t affordable = jq_affordable_stacks();
  return wanted < affordable ? wanted : affordable;
}

void jq_pool_init(jq_pool* pool, jq_session* session, void (*work)(void*), void* argument) {
  *pool = (jq_pool){PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP,
                    PTHREAD_COND_INITIALIZER,
                    session,
                    work,
                    argument,
                    .active = 1,
                    .alarm = -1};
}

static void* help(void* argument) {
  jq_pool* pool = argument;
  pool->work(pool->argument);
  jq_forget_reusable_work();
  jq_scratch_free_spare();
  jq_abandon_heap();
  return NULL;
}

// glibc sets aside 64 MiB of addresses for each thread's malloc, and `ulimit -v` counts them.
static void ration_arenas(unsigned threads) {
  size_t affordable = 1 + (jq_memory_limit() >> 30);
  if (affordable < threads) mallopt(M_ARENA_MAX, (int)affordable);
}

void jq_pool_grow(jq_pool* pool) {
  if (!pool->most_threads) pool->most_threads = jq_most_threads(pool->session->options);
  if (pool->helper_count + 1 >= pool->most_threads || pool->is_over) return;
  if (!pool->helpers) {
    pool->helpers = calloc(pool->most_threads, sizeof *pool->helpers);
    if (!pool->helpers) return;
    pool->alarm = eventfd(0, EFD_CLOEXEC);
    ration_arenas(pool->most_threads);
  }
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, HELPER_STACK);
  if (pthread_create(&pool->helpers[pool->helper_count], &attributes, help, pool) == 0) {
    pool->helper_count++;
    pool->active++;
  } else {
    pool->most_threads = pool->helper_count + 1;
  }
  pthread_attr_destroy(&attributes);
}

void jq_pool_resign(jq_pool* pool) {
  pool->active--;
  jq_pool_wake(pool);
}

void jq_pool_dismiss(jq_pool* pool) {
  pool->is_over = true;
  pool->session->threads = pool->helper_count + 1;
  if (pool->alarm >= 0) eventfd_write(pool->alarm, 1);
  jq_pool_wake(pool);
}

void jq_pool_leave(jq_pool* pool) {
  jq_pool_resign(pool);
  double deadline = jq_seconds() + (pool->session->options->in_place ? in_place_grace : usual_grace);
  struct timespec until = {(time_t)deadline};
  until.tv_nsec = (long)((deadline - (double)until.tv_sec) * NANOSECONDS);
  while (pool->active > 0) {
    if (pthread_cond_clockwait(&pool->changed, &pool->lock, CLOCK_MONOTONIC, &until) == 0 || pool->active == 0)
      continue;
    // After a complete run, the others have nothing to be stuck in.
    if (!pool->session->tally.stop && !pool->orphans) {
      jq_pool_sleep(pool);
      continue;
    }
    int status = jq_conclude(pool->session);
    jq_progress_hide(pool->session->sink.progress);
    jq_abandon_replacement();
    _exit(jq_close_output(pool->session->options, status));
  }
}

void jq_pool_free(jq_pool* pool) {
  for (unsigned i = 0; i < pool->helper_count; i++) pthread_join(pool->helpers[i], NULL);
  free(pool->helpers);
  if (pool->alarm >= 0) close(pool->alarm);
  pthread_cond_destroy(&pool->changed);
  pthread_mutex_destroy(&pool->lock);
}
