// Bytes that are written once and read later: in memory while they are few, and then in a temporary file.
#pragma once

#include "runtime/core/base/buffer.h"

JQ_BEGIN_C

// The memory that all the operators of a run hold. Only the thread that merges partials changes it.
typedef struct jq_account {
  size_t limit;
  size_t held;
  uint64_t spilled;  // Bytes written to files.
} jq_account;

// Zero-initialise it.
typedef struct jq_store {
  jq_buffer latest;  // It follows what is in the file.
  enum { JQ_NO_FILE_YET, JQ_FILE_OPEN, JQ_FILE_REFUSED, JQ_FILE_FULL } state;
  int file;
  int error;  // Why it is full.
  uint64_t file_size;
} jq_store;

static inline uint64_t jq_store_size(const jq_store* store) { return store->file_size + store->latest.length; }

// Up to `in_memory` bytes need no file. If none can be made, they all stay in memory. So they do if the disk is full,
// as far as the account allows: after that, it ends the process with a message.
void jq_store_append(jq_store* store, jq_text bytes, size_t in_memory, jq_account* account);

// Appends `length` bytes from `offset` to `out`. Threads may read at once.
void jq_store_read(const jq_store* store, uint64_t offset, size_t length, jq_buffer* out);

void jq_store_free(jq_store* store);

JQ_END_C
