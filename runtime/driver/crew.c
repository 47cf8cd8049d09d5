#include "runtime/driver/crew.h"

#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/resource.h>
#include <unistd.h>

#include "runtime/driver/replacement.h"
#include "runtime/base/buffer.h"
#include "runtime/base/memory.h"

// Filters run on a stack of their own.
enum { HELPER_STACK = 1 << 20, NANOSECONDS = 1000000000 };
// With --in-place there may be more files to do.
static const double usual_grace = 0.2, in_place_grace = 30;

// A container is often allowed less time than the cores that it can see.
static unsigned cores_in_quota(void) {
  char setting[64] = "";
  FILE* file = fopen("/sys/fs/cgroup/cpu.max", "re");
  if (!file) return UINT32_MAX;
  fread(setting, 1, sizeof setting - 1, file);
  fclose(file);
  char* end;
  unsigned long quota = strtoul(setting, &end, 10);
  unsigned long period = strtoul(end, NULL, 10);
  return quota && period ? (quota + period - 1) / period : UINT32_MAX;
}

static unsigned most_threads(const jq_options* options) {
  cpu_set_t cores;
  unsigned count = options->threads;
  if (!count) {
    count = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : sysconf(_SC_NPROCESSORS_ONLN);
    unsigned quota = cores_in_quota();
    if (quota < count) count = quota;
  }
  // Each stack takes a fixed share of a limited address space.
  struct rlimit space;
  return count > 2 && getrlimit(RLIMIT_AS, &space) == 0 && space.rlim_cur != RLIM_INFINITY ? 2 : count;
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
  jq_bequeath_memory();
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
    _exit(status);
  }
}

void jq_crew_free(jq_crew* crew) {
  for (unsigned i = 0; i < crew->helper_count; i++) pthread_join(crew->helpers[i], NULL);
  free(crew->helpers);
  if (crew->alarm >= 0) close(crew->alarm);
  pthread_cond_destroy(&crew->changed);
  pthread_mutex_destroy(&crew->lock);
}
