// reading THREADS FILE: reads the file as jqj does, and nothing more. Prints how many bytes that was.
#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { CHUNK = 256 << 10, MOST_THREADS = 1024 };

static int file;
static atomic_long next_offset, total;

static void* read_chunks(void* unused) {
  char buffer[CHUNK];
  for (ssize_t count; (count = pread(file, buffer, CHUNK, atomic_fetch_add(&next_offset, CHUNK))) > 0;) total += count;
  return unused;
}

int main(int argc, char** argv) {
  long count = argc == 3 ? strtol(argv[1], NULL, 10) : 0;
  if (count < 1 || count > MOST_THREADS || (file = open(argv[2], O_RDONLY)) < 0) return 2;
  pthread_t threads[MOST_THREADS];
  for (long i = 0; i < count; i++) {
    if (pthread_create(&threads[i], NULL, read_chunks, NULL) != 0) return 1;
  }
  for (long i = 0; i < count; i++) pthread_join(threads[i], NULL);
  printf("%ld\n", total);
  return 0;
}
