#include "runtime/driver/crew.h"

#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "runtime/base/buffer.h"
#include "runtime/base/memory.h"
#include "runtime/base/stack.h"
#include "runtime/driver/cores.h"
#include "runtime/driver/replacement.h"

// Filters run on a stack of their own.
enum { HELPER_STACK = 1 << 20, NANOSECONDS = 1000000000 };
// With --in-place there may be more files to do.
static const double usual_grace = 0.2, in_place_grace = 30;

static unsigned most_threads(const jq_options* options) {
  unsigned wanted = options->threads ? options->threads : jq_available_cores();
  size_t affordable = jq_affordable_stacks();
  return wanted < affordable ? wanted : affordable;
}

void jq_crew_init(jq_crew* crew, jq_session* session, void (*work)(void*), void* argument) {
  *crew = (jq_crew){PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP,
                    PTHREAD_COND_INITIALIZER,
                    session,
                    work,
                    argument,
                    .active = 1,
                    .alarm = -1};
}

static void* help(void* argument) {
  jq_crew* crew = argument;
  crew->work(crew->argument);
  jq_scratch_free_spare();
  jq_abandon_heap();
  return NULL;
}

void jq_crew_grow(jq_crew* crew) {
  if (!crew->most_threads) crew->most_threads = most_threads(crew->session->options);
  if (crew->helper_count + 1 >= crew->most_threads || crew->is_over) return;
  if (!crew->helpers) {
    crew->helpers = calloc(crew->most_threads, sizeof *crew->helpers);
    if (!crew->helpers) return;
    crew->alarm = eventfd(0, EFD_CLOEXEC);
  }
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, HELPER_STACK);
  if (pthread_create(&crew->helpers[crew->helper_count], &attributes, help, crew) == 0) {
    crew->helper_count++;
    crew->active++;
  } else {
    crew->most_threads = crew->helper_count + 1;
  }
  pthread_attr_destroy(&attributes);
}

void jq_crew_resign(jq_crew* crew) {
  crew->active--;
  jq_crew_wake(crew);
}

void jq_crew_dismiss(jq_crew* crew) {
  crew->is_over = true;
  crew->session->threads = crew->helper_count + 1;
  if (crew->alarm >= 0) eventfd_write(crew->alarm, 1);
  jq_crew_wake(crew);
}

void jq_crew_leave(jq_crew* crew) {
  jq_crew_resign(crew);
  double deadline = jq_seconds() + (crew->session->options->in_place ? in_place_grace : usual_grace);
  struct timespec until = {(time_t)deadline};
  until.tv_nsec = (long)((deadline - (double)until.tv_sec) * NANOSECONDS);
  while (crew->active > 0) {
    if (pthread_cond_clockwait(&crew->changed, &crew->lock, CLOCK_MONOTONIC, &until) == 0 || crew->active == 0)
      continue;
    // After a complete run, the others have nothing to be stuck in.
    if (!crew->session->tally.stop && !crew->strays) {
      jq_crew_sleep(crew);
      continue;
    }
    int status = jq_conclude(crew->session);
    jq_progress_hide(crew->session->sink.progress);
    jq_abandon_replacement();
    _exit(jq_close_output(crew->session->options, status));
  }
}

void jq_crew_free(jq_crew* crew) {
  for (unsigned i = 0; i < crew->helper_count; i++) pthread_join(crew->helpers[i], NULL);
  free(crew->helpers);
  if (crew->alarm >= 0) close(crew->alarm);
  pthread_cond_destroy(&crew->changed);
  pthread_mutex_destroy(&crew->lock);
}
