// Chunks to records: hands the text back and forth between the fast and the exact reader, and knows where it is.
#pragma once

#include "runtime/io/cursor.h"
#include "runtime/json/fast_reader.h"

JQ_BEGIN_C

typedef struct jq_reader_options {
  jq_syntax syntax;
  jq_read_options exact;
  bool keeps_invalid_lines;  // With JQ_SYNTAX_JSON_LINES: as strings. Otherwise they are skipped.
  bool slurp;
} jq_reader_options;

typedef enum jq_input {
  JQ_INPUT_RECORD,
  JQ_INPUT_ERROR,        // The value is the message of a parse error.
  JQ_INPUT_PROBLEM,      // The chunk's.
  JQ_INPUT_EXHAUSTED,    // The chunk is no longer needed.
  JQ_INPUT_NOTHING_YET,  // Only within the reader.
} jq_input;

typedef struct jq_line_reference {
  const char* file;  // NULL for none.
  uint64_t line;
} jq_line_reference;

// What the reader adds to. Its owner may take and zero them.
typedef struct jq_reader_counts {
  uint64_t records;
  uint64_t bytes;
  uint64_t exact_bytes;
  uint64_t skipped_lines;
  jq_line_reference first_skipped;
} jq_reader_counts;

typedef enum jq_reader_state {
  JQ_READER_EXHAUSTED,
  JQ_READER_IN_BATCH,
  JQ_READER_FAST,
  JQ_READER_EXACT,
  JQ_READER_AT_ODD_LINE,
  JQ_READER_IN_LINE_EVENTS,
  JQ_READER_RAW,
  JQ_READER_AT_END_OF_CHUNK,
  JQ_READER_AT_END_OF_INPUT,
} jq_reader_state;

// It holds values, so only one thread at a time may use it. The first group of fields is public.
typedef struct jq_reader {
  jq_reader_counts counts;
  jq_cursor cursor;              // To be looked at only.
  bool has_repaired;             // Whether bytes that are not UTF-8 have been replaced.
  jq_line_reference new_repair;  // The first such place, until the owner clears it.

  jq_reader_options options;
  jq_reader_state state;
  const jq_chunk* chunk;
  size_t limit;  // The text after this waits for the rest of its line.
  bool is_utf8;
  bool has_seen_end;

  bool has_shortcuts;
  bool uses_scan;
  size_t next_record;
  size_t records_until_gap;
  size_t next_gap;

  jq_fast_reader* fast;
  size_t run_start;  // Where the fast reader's run starts in `text`, or SIZE_MAX.
  jq_exact_reader* exact;
  jq_exact_reader* for_lines;
  bool exact_is_busy;
  size_t line_end;
  jq_lease lease;
  jq_value slurped;
} jq_reader;

void jq_reader_init(jq_reader* reader, jq_reader_options options);
void jq_reader_free(jq_reader* reader);

// Starts on the next chunk, which must last until JQ_INPUT_EXHAUSTED.
void jq_reader_feed(jq_reader* reader, const jq_chunk* chunk);

// The caller owns `*value`. If that is a view, keeping it past the next call costs a copy of its record.
jq_input jq_reader_next(jq_reader* reader, jq_value* value);

// Whether an exhausted reader holds no part of a record.
bool jq_reader_is_idle(const jq_reader* reader);

// These three are for idle readers. The first lets `helper` read a whole chunk in place of `reader`, which goes on to
// the next. The second goes past text of that shape, at the start of `new_file` unless that is NULL.
void jq_reader_delegate(jq_reader* reader, jq_reader* helper, const jq_chunk* chunk);
void jq_reader_skip(jq_reader* reader, const char* new_file, jq_lines lines);
void jq_reader_move_to(jq_reader* reader, jq_place place);

// jq's input_filename, or NULL, and its input_line_number.
const char* jq_reader_file(const jq_reader* reader);
uint64_t jq_reader_line_number(jq_reader* reader);

JQ_END_C
