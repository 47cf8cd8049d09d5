// A cache-sized run of input text: the unit that threads read, validate and filter.
#pragma once

#include "runtime/core/json/record.h"
#include "runtime/input/io/place.h"
#include "runtime/input/io/problem.h"
#include "runtime/input/layout/matcher.h"
#include "runtime/input/layout/text_index.h"

JQ_BEGIN_C

// How text is divided into records.
typedef enum jq_syntax {
  JQ_SYNTAX_JSON,
  JQ_SYNTAX_JSON_LINES,  // Each line stands alone.
  JQ_SYNTAX_RAW,
} jq_syntax;

// Text between two records of a batch that the fast reader left alone.
typedef struct jq_gap {
  size_t records_before;
  size_t start;
} jq_gap;

// What validating a chunk found, supposing that it starts between records.
typedef struct jq_scan {
  jq_batch batch;
  jq_buffer gaps;  // Of jq_gap.
  size_t end;      // The batch and its gaps cover the text up to here.
  size_t matched_records;
  size_t native_records;  // Those of them that native code has matched.
  size_t exact_bytes;     // Only for a chunk that has entries.
  bool is_whole;          // The chunk ends between records, and holds no parse error and no problem.
  bool has_repair;        // Some of its bytes may not be UTF-8.
} jq_scan;

// Unless it ends its file, a chunk ends with a line feed, or at least JQ_LINE_PART bytes before one.
typedef struct jq_chunk {
  jq_buffer text;  // Padded.
  jq_lines lines;
  jq_text_index index;  // Its text is empty if none was made.
  const char* file;
  const char* compression;  // The format's name, or NULL.
  uint64_t offset;          // In the file's text.
  uint64_t file_bytes;      // How many of the file's own bytes it took.
  bool starts_file;
  bool starts_line;
  bool ends_file;
  bool ends_input;
  jq_problem problem;  // It follows the text.
  size_t deferred;     // See jq_source_next.
  uint64_t deferred_offset;
  jq_scan scan;
  // Work done in advance: see runtime/execution/loop/entries.h.
  uint64_t entries_for;  // The serial number of the pipeline, or 0.
  jq_buffer entries;
  bool is_past_budget;
  size_t dropped_bytes;  // Of its text: see runtime/execution/threads/condense.h.
} jq_chunk;

static inline jq_text jq_chunk_text(const jq_chunk* chunk) {
  jq_text text = {chunk->text.bytes, chunk->text.length};
  return text;
}

enum { JQ_CHUNK_PADDING = JQ_MATCHER_PADDING };

// Puts NULs after the content, which the readers may run into.
static inline void jq_pad_text(jq_buffer* text) {
  memset(jq_buffer_reserve(text, JQ_CHUNK_PADDING), 0, JQ_CHUNK_PADDING);
}

// Makes it as if zero-initialised, but keeps its memory.
void jq_chunk_clear(jq_chunk* chunk);
void jq_chunk_free(jq_chunk* chunk);

JQ_END_C
