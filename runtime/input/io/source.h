// One input file, cut into chunks.
//
// Input is read, not mapped: memory stays flat, and a log that is truncated meanwhile raises no signal. Several threads
// can read a plain file at once, but only one at a time a pipe or an archive.
#pragma once

#include "runtime/input/io/chunk.h"
#include "runtime/input/io/file.h"
#include "runtime/input/io/formats.h"

JQ_BEGIN_C

typedef struct jq_source {
  const char* name;
  jq_syntax syntax;
  size_t chunk_size;
  jq_file* file;
  jq_decoding decoding;
  uint64_t offset;  // Of the next chunk.
  uint64_t file_offset;
  size_t probe_size;
  bool is_inside_line;
} jq_source;

// A chunk of this size stays in the cache from its reading to its last result.
enum { JQ_CHUNK_SIZE = 256 << 10 };

// Opens `path`, or standard input if it is NULL. A failure is the problem of the first chunk.
jq_source* jq_source_open(const char* path, jq_syntax syntax, size_t chunk_size);
// The same for a file that is open, which it takes over.
jq_source* jq_source_of_file(jq_file* file, const char* path, jq_syntax syntax, size_t chunk_size);
void jq_source_close(jq_source* source);

// Fills an empty chunk. Returns false if that would block: call again with the same chunk when the file is readable.
// With `may_defer` it may only choose the chunk's extent, so that another thread can go on to the next meanwhile.
bool jq_source_next(jq_source* source, jq_chunk* chunk, bool may_defer);

// Finishes a chunk from jq_source_next. Any number of threads may do so at once.
void jq_source_complete(const jq_source* source, jq_chunk* chunk);

// Both of those, waiting if need be.
void jq_source_read(jq_source* source, jq_chunk* chunk);

// Discards text until the file ends, and returns its problem. Gives up if that is far off, or does not come soon.
jq_problem jq_source_find_problem(jq_source* source);

JQ_END_C
