// Times one command, and prints its seconds, peak KiB and wait status: stopwatch LIMIT_SECONDS OUTPUT_FILE COMMAND...
// A child's peak memory starts from its parent's, so the parent must be as small as this.
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

static int fail(const char* what) {
  perror(what);
  return EXIT_FAILURE;
}

int main(int argc, char** argv) {
  if (argc < 4) return EXIT_FAILURE;
  const int output = open(argv[2], O_WRONLY | O_TRUNC | O_CLOEXEC);
  const int discard = open("/dev/null", O_WRONLY | O_CLOEXEC);
  if (output < 0 || discard < 0) return fail(argv[2]);

  const double start = now();
  const pid_t child = fork();
  if (child == 0) {
    dup2(output, STDOUT_FILENO);
    dup2(discard, STDERR_FILENO);
    alarm((unsigned)strtoul(argv[1], NULL, 10));  // It survives exec.
    execv(argv[3], argv + 3);
    _exit(127);
  }
  int status = 0;
  struct rusage usage;
  if (child < 0 || wait4(child, &status, 0, &usage) != child) return fail(argv[3]);
  printf("%.9f %ld %d\n", now() - start, usage.ru_maxrss, status);
  return EXIT_SUCCESS;
}
