#include "runtime/core/base/store.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <unistd.h>

#include "runtime/core/base/fatal.h"
#include "runtime/core/base/temporary.h"

enum { BLOCK = 256 << 10 };

__attribute__((noreturn)) static void fail(const char* action, int error) {
  char message[PATH_MAX + 128];
  snprintf(message, sizeof message, "cannot %s a temporary file in %s: %s (set TMPDIR to use another folder)", action,
           jq_temporary_folder(), strerror(error));
  jq_fatal(message);
}

// A part that was written before a failure is not relied on.
static bool write_out(jq_store* store, jq_text bytes, jq_account* account) {
  for (size_t done = 0; done < bytes.length;) {
    ssize_t count = pwrite(store->file, bytes.bytes + done, bytes.length - done, (off_t)(store->file_size + done));
    if (count > 0) done += count;
    if (count > 0 || (count < 0 && errno == EINTR)) continue;
    store->state = JQ_FILE_FULL;
    store->error = count < 0 ? errno : ENOSPC;
    return false;
  }
  store->file_size += bytes.length;
  account->spilled += bytes.length;
  return true;
}

void jq_store_append(jq_store* store, jq_text bytes, size_t in_memory, jq_account* account) {
  jq_buffer* latest = &store->latest;
  if (store->state == JQ_NO_FILE_YET && latest->length + bytes.length > in_memory)
    store->state = (store->file = jq_open_temporary()) >= 0 ? JQ_FILE_OPEN : JQ_FILE_REFUSED;
  bool writes =
      store->state == JQ_FILE_OPEN && latest->length + bytes.length >= (in_memory < BLOCK ? in_memory : BLOCK);
  if (writes && write_out(store, (jq_text){latest->bytes, latest->length}, account)) {
    latest->length = 0;
    if (write_out(store, bytes, account)) return;
  }
  if (store->state == JQ_FILE_FULL && account->held + latest->length > account->limit) fail("write", store->error);
  if (bytes.length > 0) jq_buffer_append(latest, bytes.bytes, bytes.length);
}

void jq_store_read(const jq_store* store, uint64_t offset, size_t length, jq_buffer* out) {
  char* to = jq_buffer_reserve(out, length);
  out->length += length;
  while (length > 0 && offset < store->file_size) {
    size_t wanted = length < store->file_size - offset ? length : store->file_size - offset;
    ssize_t count = pread(store->file, to, wanted, (off_t)offset);
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) fail("read", count < 0 ? errno : EIO);
    to += count;
    offset += count;
    length -= count;
  }
  if (length > 0) memcpy(to, store->latest.bytes + (offset - store->file_size), length);
}

void jq_store_free(jq_store* store) {
  if (store->state == JQ_FILE_OPEN || store->state == JQ_FILE_FULL) close(store->file);
  jq_buffer_free(&store->latest);
  *store = (jq_store){0};
}
