// The fast reader: turns a run of standard JSON into tapes, and leaves anything else to the exact reader.
//
// It validates every byte of a record that it yields. It makes no values, so it can run on any thread. simdjson finds
// the tokens of one piece at a time (pieces.h), and one walk checks them and writes the tape (walk.h).
#pragma once

#include "runtime/core/json/record.h"

JQ_BEGIN_C

typedef enum jq_fast_status {
  JQ_FAST_RECORD,
  JQ_FAST_END,         // Only whitespace is left.
  JQ_FAST_INCOMPLETE,  // The run ends inside a record, or in a number or keyword with no whitespace after it.
  JQ_FAST_UNSURE,      // The next record is invalid or unusual: the exact reader's turn.
} jq_fast_status;

typedef enum jq_framing {
  JQ_FRAMING_FREE,
  // A record is the one value on its line, and any other line that is not blank is JQ_FAST_UNSURE. The run must be
  // whole lines, though the last needs no line feed. JQ_FAST_INCOMPLETE does not occur.
  JQ_FRAMING_LINES,
} jq_framing;

typedef struct jq_fast_reader jq_fast_reader;

jq_fast_reader* jq_fast_reader_new(jq_framing framing);
void jq_fast_reader_free(jq_fast_reader* reader);

// Starts on a run of any length that begins between records. It must stay in place while it is read, and
// JQ_TEXT_PADDING bytes after it must be readable; what they hold does not matter.
void jq_fast_reader_start(jq_fast_reader* reader, jq_text run);

// Reads the next record. Its text is part of the run, and its tape lasts until the next call on `reader`.
jq_fast_status jq_fast_read(jq_fast_reader* reader, jq_record* record);

// Adds records to `batch` until there is some other status, and returns that.
jq_fast_status jq_fast_read_batch(jq_fast_reader* reader, jq_batch* batch);

// The offset in the run of the first byte that is in no record yet. After JQ_FAST_INCOMPLETE or JQ_FAST_UNSURE, that
// is the start of the record in question, or whitespace before it.
size_t jq_fast_reader_offset(const jq_fast_reader* reader);

// Carries on from a later `offset` that is between records, reusing what work it can.
void jq_fast_reader_skip_to(jq_fast_reader* reader, size_t offset);

// Says that perhaps only one record will be wanted, so that the reader does not work far ahead.
void jq_fast_reader_expect_little(jq_fast_reader* reader);

// After JQ_FAST_INCOMPLETE: carries on in a new run, which starts with the bytes that the old one had from
// jq_fast_reader_offset on. They are not read again, so a large record can arrive bit by bit in a growing buffer.
void jq_fast_reader_extend(jq_fast_reader* reader, jq_text run);

// The value of the record just read, with no copying, for a large one that may be kept. The value takes over the tape
// and the buffer that holds the run. The reader must then be started again.
jq_value jq_fast_reader_surrender(jq_fast_reader* reader, const jq_record* record, jq_buffer run);

JQ_END_C
