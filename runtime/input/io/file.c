#include "runtime/input/io/file.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BUSY_PIPE = 256 << 10, WIDE_PIPE = 1 << 20 };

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

static jq_flow produce_from_pipe(jq_stream* stream, jq_buffer* out, size_t room) {
  jq_file* file = (jq_file*)stream;
  if (poll(&(struct pollfd){file->descriptor, POLLIN}, 1, 0) == 0) return JQ_WOULD_BLOCK;
  ssize_t count = read(file->descriptor, jq_buffer_reserve(out, room), room);
  if (count < 0) return errno == EAGAIN || errno == EINTR ? JQ_WOULD_BLOCK : jq_stream_end(stream, read_failure());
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
