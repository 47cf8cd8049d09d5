// The bytes of a file, a pipe or a terminal, as a stream.
#pragma once

#include "runtime/input/io/stream.h"

JQ_BEGIN_C

typedef struct jq_file {
  jq_stream stream;
  int descriptor;
  bool is_standard_input;
  bool is_regular;  // Then it never blocks, and can be read at any offset.
  bool is_widened;
  uint64_t size;      // When it was opened, if it is regular.
  bool has_grown;     // Whether it has been read past that.
  bool ends_at_size;  // Whether `size` has been lowered to the end of a range, past which nothing is read.
  uint64_t offset;    // Of the next byte to produce.
} jq_file;

// Opens `path`, or standard input if it is NULL. If that fails, the stream has ended with a problem.
jq_file* jq_file_open(const char* path);

// Prepares for jq_file_reopen of standard input, before any of it is read. Of a pipe, the first MiB will be copied.
void jq_remember_standard_input(void);

// Opens what has been read before, from where that began, or returns NULL if that cannot be done. It never blocks. If
// the copy of a pipe lacks its end, the stream ends with JQ_TRUNCATED.
jq_file* jq_file_reopen(const char* path);

// Appends `length` bytes from `offset` of a regular file, or as many as there are before a problem. Any thread may.
jq_problem jq_file_read_at(const jq_file* file, uint64_t offset, size_t length, jq_buffer* out);

JQ_END_C
