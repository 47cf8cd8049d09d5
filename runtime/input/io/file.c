#include "runtime/input/io/file.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BUSY_PIPE = 256 << 10, WIDE_PIPE = 1 << 20, LONGEST_COPY = 1 << 20 };

// The copy may be read while a thread that has not noticed the end of the run still adds to it.
static struct {
  bool is_regular;
  off_t start;  // If it is regular.
  char* copy;   // Otherwise.
  atomic_size_t copied;
  atomic_bool is_copy_whole;
} standard_input;

static jq_problem read_failure(void) { return (jq_problem){JQ_CANNOT_READ, errno}; }

jq_problem jq_file_read_at(const jq_file* file, uint64_t offset, size_t length, jq_buffer* out) {
  while (length > 0) {
    ssize_t count = pread(file->descriptor, jq_buffer_reserve(out, length), length, (off_t)offset);
    if (count <= 0) return count == 0 ? (jq_problem){JQ_TRUNCATED} : read_failure();
    out->length += count;
    offset += count;
    length -= count;
  }
  return (jq_problem){0};
}

// The files of /sys end before their size too, but do not shrink.
static bool has_shrunk(const jq_file* file) {
  struct stat status;
  return fstat(file->descriptor, &status) == 0 &&
         (uint64_t)status.st_size < (file->has_grown ? file->offset : file->size);
}

static jq_flow produce_from_regular(jq_stream* stream, jq_buffer* out, size_t room) {
  jq_file* file = (jq_file*)stream;
  size_t wanted = file->ends_at_size && file->size - file->offset < room ? file->size - file->offset : room;
  ssize_t count = pread(file->descriptor, jq_buffer_reserve(out, room), wanted, (off_t)file->offset);
  if (count < 0) return jq_stream_end(stream, read_failure());
  out->length += count;
  file->offset += count;
  file->has_grown |= count > 0 && file->offset > file->size;
  if ((size_t)count < room && file->offset == file->size) return jq_stream_end(stream, (jq_problem){0});
  return count > 0 ? JQ_FLOWING : jq_stream_end(stream, (jq_problem){has_shrunk(file) ? JQ_TRUNCATED : JQ_NO_PROBLEM});
}

// An empty text is the end of the input.
static void copy_standard_input(jq_text text) {
  size_t copied = standard_input.copied, room = LONGEST_COPY - copied;
  size_t length = text.length < room ? text.length : room;
  memcpy(standard_input.copy + copied, text.bytes, length);
  standard_input.copied = copied + length;
  standard_input.is_copy_whole = text.length == 0 && room > 0;
}

static jq_flow produce_from_copy(jq_stream* stream, jq_buffer* out, size_t room) {
  jq_file* file = (jq_file*)stream;
  bool is_whole = standard_input.is_copy_whole;
  size_t left = standard_input.copied - file->offset, length = left < room ? left : room;
  if (length > 0) jq_buffer_append(out, standard_input.copy + file->offset, length);
  file->offset += length;
  return length < left ? JQ_FLOWING : jq_stream_end(stream, (jq_problem){is_whole ? JQ_NO_PROBLEM : JQ_TRUNCATED});
}

static jq_flow produce_from_pipe(jq_stream* stream, jq_buffer* out, size_t room) {
  jq_file* file = (jq_file*)stream;
  if (poll(&(struct pollfd){file->descriptor, POLLIN}, 1, 0) == 0) return JQ_WOULD_BLOCK;
  ssize_t count = read(file->descriptor, jq_buffer_reserve(out, room), room);
  if (count < 0) return errno == EAGAIN || errno == EINTR ? JQ_WOULD_BLOCK : jq_stream_end(stream, read_failure());
  if (file->is_standard_input && standard_input.copy) copy_standard_input((jq_text){out->bytes + out->length, count});
  out->length += count;
  file->offset += count;
  // With the usual 64 KiB, the writer would have to be woken for every half of a chunk.
  if (file->offset >= BUSY_PIPE && !file->is_widened) {
    fcntl(file->descriptor, F_SETPIPE_SZ, WIDE_PIPE);
    file->is_widened = true;
  }
  return count > 0 ? JQ_FLOWING : jq_stream_end(stream, (jq_problem){0});
}

static void release(jq_stream* stream) {
  const jq_file* file = (jq_file*)stream;
  if (!file->is_standard_input) {
    if (file->descriptor >= 0) close(file->descriptor);
  } else if (file->is_regular) {
    // Whoever reads it next carries on from here.
    lseek(file->descriptor, (off_t)file->offset, SEEK_SET);
  }
}

// O_NONBLOCK avoids waiting for the writer of a FIFO. But it also refuses to wait while a file server gives up its
// lease on a regular file, and that wait is wanted.
static int open_for_reading(const char* path) {
  int descriptor = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  return descriptor < 0 && errno == EWOULDBLOCK ? open(path, O_RDONLY | O_CLOEXEC) : descriptor;
}

jq_file* jq_file_open(const char* path) {
  jq_file* file = jq_stream_new(sizeof *file, NULL, produce_from_pipe);
  file->stream.release = release;
  file->is_standard_input = !path;
  file->descriptor = path ? open_for_reading(path) : STDIN_FILENO;
  struct stat status;
  if (file->descriptor < 0) {
    jq_stream_end(&file->stream, (jq_problem){JQ_CANNOT_OPEN, errno});
  } else if (fstat(file->descriptor, &status) == 0 && S_ISREG(status.st_mode) && status.st_size > 0) {
    file->stream.produce = produce_from_regular;
    file->is_regular = true;
    file->size = status.st_size;
    if (!path) file->offset = lseek(file->descriptor, 0, SEEK_CUR);
  }
  return file;
}

void jq_remember_standard_input(void) {
  struct stat status;
  standard_input.is_regular = fstat(STDIN_FILENO, &status) == 0 && S_ISREG(status.st_mode);
  if (standard_input.is_regular) {
    standard_input.start = lseek(STDIN_FILENO, 0, SEEK_CUR);
  } else if (!standard_input.copy) {
    standard_input.copy = malloc(LONGEST_COPY);
  }
}

static jq_file* reopen_standard_input(void) {
  if (!standard_input.is_regular && !standard_input.copy) return NULL;
  // With no `release`, this leaves the descriptor as it is.
  jq_file* file = jq_stream_new(sizeof *file, NULL, standard_input.copy ? produce_from_copy : produce_from_regular);
  file->descriptor = STDIN_FILENO;
  file->offset = standard_input.start;
  return file;
}

jq_file* jq_file_reopen(const char* path) {
  if (!path) return reopen_standard_input();
  // A pipe is not even opened, which its writer would notice.
  struct stat status;
  return stat(path, &status) == 0 && S_ISREG(status.st_mode) ? jq_file_open(path) : NULL;
}
