// Holding results back until it is known that their input is valid.
//
// They are kept in memory while they are small, and then in a temporary file that has no name, so that nothing can be
// left behind. If there is no such file to be had, or no more room in it, the rest stays in memory.
#pragma once

#include "runtime/core/base/buffer.h"

JQ_BEGIN_C

// Zero-initialise it.
typedef struct jq_hold {
  jq_buffer latest;  // Append to it. It follows what is in the file.
  bool has_file;
  bool is_file_closed;  // To more results.
  int file;
  uint64_t file_size;
} jq_hold;

// Moves `latest` to the file, if it is large. It counts as large sooner once there is a file.
void jq_hold_spill(jq_hold* hold, size_t memory_limit);

// Appends the next part of what is held, from `*offset`, and moves that on. Returns false when there is no more. If the
// file cannot be read, it ends the process with a message.
bool jq_hold_read(const jq_hold* hold, uint64_t* offset, jq_buffer* out);

// Leaves it empty.
void jq_hold_free(jq_hold* hold);

JQ_END_C
