// For LD_PRELOAD: adds up the time that threads hold a mutex, look for the end of a chunk, and write to standard
// output. It reports the seconds of each on standard error at exit.
#include <dlfcn.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

enum { LONGEST_PROBE = 32 << 10 };

static atomic_long locked, probing, writing;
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
  int status = real(mutex);
  enter();
  return status;
}

int pthread_mutex_unlock(pthread_mutex_t* mutex) {
  FIND_REAL(pthread_mutex_unlock);
  if (depth > 0) leave();
  return real(mutex);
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

__attribute__((destructor)) static void report(void) {
  fprintf(stderr, "%f %f %f\n", (double)locked / 1e9, (double)probing / 1e9, (double)writing / 1e9);
}
