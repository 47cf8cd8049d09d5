// For LD_PRELOAD: adds up the time that threads hold a mutex, look for the end of a chunk, and write to standard
// output, and the time that the first thread spends on anything else but reading and what follows from it. In a
// question that thread is the leader, and this is its merging. It reports the seconds of each on standard error at
// exit.
#include <dlfcn.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

enum { LONGEST_PROBE = 32 << 10 };

static atomic_long locked, probing, writing, leading;
static pthread_mutex_t* _Atomic pool;  // The mutex that a thread lets go of to read a chunk.
static _Thread_local pthread_mutex_t* last_unlocked;
static _Thread_local long unread_since;  // When it let go of that, unless it has read since.
static _Thread_local int is_first_thread;
static _Thread_local long depth, since;
static _Thread_local int reads_input;  // The compiler's thread does not, and nothing waits for its locks.

static long now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1000000000 + time.tv_nsec;
}

static void enter(void) {
  if (depth++ == 0) since = now();
}

static void leave(void) {
  if (--depth == 0 && reads_input) locked += now() - since;
}

// Declares `real` as the C library's function `name`.
#define FIND_REAL(name)                  \
  static __typeof__(name)* _Atomic real; \
  if (!real) real = (__typeof__(name)*)dlsym(RTLD_NEXT, #name)

int pthread_mutex_lock(pthread_mutex_t* mutex) {
  FIND_REAL(pthread_mutex_lock);
  if (mutex == pool && is_first_thread && unread_since) leading += now() - unread_since;
  int status = real(mutex);
  enter();
  return status;
}

int pthread_mutex_unlock(pthread_mutex_t* mutex) {
  FIND_REAL(pthread_mutex_unlock);
  if (depth > 0) leave();
  last_unlocked = mutex;
  int status = real(mutex);
  if (mutex == pool) unread_since = now();
  return status;
}

int pthread_cond_wait(pthread_cond_t* restrict cond, pthread_mutex_t* restrict mutex) {
  FIND_REAL(pthread_cond_wait);
  leave();
  int status = real(cond, mutex);
  enter();
  return status;
}

ssize_t pread(int fd, void* buf, size_t nbytes, off_t offset) {
  FIND_REAL(pread);
  long start = now();
  ssize_t count = real(fd, buf, nbytes, offset);
  reads_input |= nbytes > LONGEST_PROBE;
  if (!pool && nbytes > LONGEST_PROBE) pool = last_unlocked;
  unread_since = 0;
  if (nbytes <= LONGEST_PROBE) probing += now() - start;
  return count;
}

ssize_t write(int fd, const void* buf, size_t n) {
  FIND_REAL(write);
  long start = now();
  ssize_t count = real(fd, buf, n);
  if (fd == STDOUT_FILENO) writing += now() - start;
  return count;
}

__attribute__((constructor)) static void begin(void) { is_first_thread = 1; }

__attribute__((destructor)) static void report(void) {
  fprintf(stderr, "%f %f %f %f\n", (double)locked / 1e9, (double)probing / 1e9, (double)writing / 1e9,
          (double)leading / 1e9);
}
