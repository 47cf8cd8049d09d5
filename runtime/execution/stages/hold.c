#include "runtime/execution/stages/hold.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "runtime/core/base/fatal.h"

enum { BLOCK = 256 << 10 };

static int open_nameless_file(void) {
  const char* folder = getenv("TMPDIR");
  if (!folder || !*folder) folder = "/tmp";
  int file = open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
  char path[PATH_MAX];
  if (file < 0 && snprintf(path, sizeof path, "%s/jqj-XXXXXX", folder) < (int)sizeof path) {
    // Some file systems cannot make one without a name.
    file = mkostemp(path, O_CLOEXEC);
    if (file >= 0) unlink(path);
  }
  if (file < 0 || file > STDERR_FILENO) return file;
  // If a standard stream is closed, the file must not take its number.
  int moved = fcntl(file, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  close(file);
  return moved;
}

void jq_hold_spill(jq_hold* hold, size_t memory_limit) {
  jq_buffer* latest = &hold->latest;
  if (hold->is_file_closed || latest->length < (hold->has_file && memory_limit > BLOCK ? BLOCK : memory_limit)) return;
  if (!hold->has_file) hold->has_file = (hold->file = open_nameless_file()) >= 0;
  size_t done = 0;
  while (hold->has_file && done < latest->length) {
    ssize_t count = pwrite(hold->file, latest->bytes + done, latest->length - done, (off_t)(hold->file_size + done));
    if (count <= 0 && errno != EINTR) break;
    if (count > 0) done += count;
  }
  hold->is_file_closed = done < latest->length;
  // A part that was written is not relied on.
  if (hold->is_file_closed) return;
  hold->file_size += done;
  latest->length = 0;
}

bool jq_hold_read(const jq_hold* hold, uint64_t* offset, jq_buffer* out) {
  bool is_in_file = *offset < hold->file_size;
  uint64_t left = hold->file_size + (is_in_file ? 0 : hold->latest.length) - *offset;
  size_t length = left < BLOCK ? left : BLOCK;
  if (length == 0) return false;
  char* to = jq_buffer_reserve(out, length);
  if (is_in_file) {
    ssize_t count = pread(hold->file, to, length, (off_t)*offset);
    if (count <= 0) jq_fatal("cannot read back the results that were held in a temporary file");
    length = count;
  } else {
    memcpy(to, hold->latest.bytes + (*offset - hold->file_size), length);
  }
  out->length += length;
  *offset += length;
  return true;
}

void jq_hold_free(jq_hold* hold) {
  if (hold->has_file) close(hold->file);
  jq_buffer_free(&hold->latest);
  *hold = (jq_hold){0};
}
