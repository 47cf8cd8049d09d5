// The reader: is fed chunks in the order of the input, and gives out their records one by one.
#pragma once

#include "runtime/input/reader/state.h"

JQ_BEGIN_C

void jq_reader_init(jq_reader* reader, jq_reader_options options);
void jq_reader_free(jq_reader* reader);

// Starts on the next chunk, which must last until JQ_INPUT_EXHAUSTED.
void jq_reader_feed(jq_reader* reader, const jq_chunk* chunk);

// The caller owns `*value`. If that is a view, keeping it past the next call costs a copy of its record.
jq_input jq_reader_next(jq_reader* reader, jq_value* value);

// Whether the cursor is between two records, or two elements of a document, so that it can be moved to another such
// place.
static inline bool jq_reader_can_skip(const jq_reader* reader) {
  if (reader->exact_is_busy) return reader->follows_comma;
  return reader->state != JQ_READER_EXHAUSTED && !reader->uses_scan;
}

static inline void jq_reader_skip_to(jq_reader* reader, size_t offset, bool follows_word) {
  reader->cursor.offset = offset;
  reader->cursor.follows_word = follows_word;
  if (reader->state != JQ_READER_RAW) reader->state = JQ_READER_SKIPPED;
}

// After JQ_INPUT_PROBLEM: whether nothing more may be read. Where each line stands alone, damage costs only its own
// file.
bool jq_problem_stops_reading(const jq_reader* reader);

// Whether an exhausted reader holds no part of a record, and is not inside a line that it has counted as skipped.
bool jq_reader_is_idle(const jq_reader* reader);

// Whether the reader is exhausted and idle.
bool jq_reader_is_between_chunks(const jq_reader* reader);

// What an idle reader remembers of the input before it. With that, any other reader can carry on in its place.
typedef struct jq_checkpoint {
  jq_place place;
  bool has_repaired;
} jq_checkpoint;

jq_checkpoint jq_first_checkpoint(void);
jq_checkpoint jq_reader_checkpoint(const jq_reader* reader);
void jq_reader_restore(jq_reader* reader, jq_checkpoint checkpoint);

// Whether the reader is idle, and at exactly that checkpoint.
bool jq_reader_is_at(const jq_reader* reader, jq_checkpoint checkpoint);

// jq's input_filename, or NULL, and its input_line_number.
const char* jq_reader_file(const jq_reader* reader);
uint64_t jq_reader_line_number(jq_reader* reader);

JQ_END_C
