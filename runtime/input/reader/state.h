// The state of a reader, which the files of this folder share. reader.h has its interface.
#pragma once

#include "runtime/core/json/fast_reader.h"
#include "runtime/input/layout/layout_reader.h"
#include "runtime/input/reader/cursor.h"

JQ_BEGIN_C

typedef struct jq_reader_options {
  jq_syntax syntax;
  jq_read_options exact;
  bool keeps_invalid_lines;  // With JQ_SYNTAX_JSON_LINES: as strings. Otherwise they are skipped.
  bool slurp;
  bool salvages;         // With JQ_SYNTAX_JSON_LINES: whether to look for records within an invalid line.
  bool keeps_last_file;  // After the end, as jq does with --slurp.
  jq_learner* learner;   // NULL where there are no layouts to use.
} jq_reader_options;

typedef enum jq_input {
  JQ_INPUT_RECORD,
  JQ_INPUT_ERROR,        // The value is the message of a parse error.
  JQ_INPUT_PROBLEM,      // The chunk's.
  JQ_INPUT_EXHAUSTED,    // The chunk is no longer needed.
  JQ_INPUT_NOTHING_YET,  // A step has found nothing to give. jq_reader_next never returns it.
} jq_input;

typedef struct jq_line_reference {
  const char* file;  // NULL for none.
  uint64_t line;
} jq_line_reference;

// What the skipped lines were like.
typedef struct jq_loss_clues {
  uint64_t lines_of_larger_values;
  bool has_sequence;       // One starts with an RS.
  bool has_opening_brace;  // Of what may be an indented record.
  bool has_salvageable;
} jq_loss_clues;

// What the reader adds to. Its owner may take and zero them.
typedef struct jq_reader_counts {
  uint64_t records;
  uint64_t matched_records;
  uint64_t native_records;  // Those of them that native code has matched.
  uint64_t staged_records;  // Or elements, for which a fragment had been run in advance.
  uint64_t documents;       // Records that were read child by child.
  uint64_t bytes;
  uint64_t dropped_bytes;  // Those of them that had been condensed away.
  uint64_t line_feeds;
  uint64_t exact_bytes;
  uint64_t skipped_lines;
  jq_line_reference first_skipped;
  jq_loss_clues clues;
  bool has_reached_end;  // Of the input.
} jq_reader_counts;

// Who reads next. Each state has one function that takes a step from it.
typedef enum jq_reader_state {
  JQ_READER_EXHAUSTED,
  JQ_READER_IN_BATCH,
  JQ_READER_MATCHING,
  JQ_READER_FAST,
  JQ_READER_SKIPPED,  // Its owner has moved the cursor.
  JQ_READER_EXACT,
  JQ_READER_AT_ODD_LINE,
  JQ_READER_SALVAGING,
  JQ_READER_BETWEEN_RECORDS,
  JQ_READER_AT_LINE_EVENTS,
  JQ_READER_IN_LINE_EVENTS,
  JQ_READER_RAW,
  JQ_READER_AT_END_OF_CHUNK,
  JQ_READER_AT_END_OF_INPUT,
} jq_reader_state;

// Its pointers are into the cursor's text, or NULL.
typedef struct jq_salvager {
  jq_fast_reader* fast;
  jq_text run;  // Of `fast`.
  const char* part_end;
  const char* list_end;  // Of the latest part that was found to be a list.
  size_t held_lines;     // The length of those of an indented record that are kept from earlier chunks.
  bool was_prefixed;     // The latest record that it has read.
  bool was_indented;
  uint64_t lost_line;  // The latest that was counted as skipped, or 0.
  jq_buffer prefix;
  const char* prefix_holds_until;
} jq_salvager;

// It holds values, so only one thread at a time may use it. The first group of fields is public.
typedef struct jq_reader {
  jq_reader_counts counts;
  jq_cursor cursor;              // To be looked at only.
  bool has_repaired;             // Whether bytes that are not UTF-8 have been replaced.
  jq_line_reference new_repair;  // The first such place, until the owner clears it.

  jq_reader_options options;
  jq_reader_state state;
  const jq_chunk* chunk;
  size_t limit;        // The text after this waits for the rest of its line.
  bool has_seen_end;   // Of the input.
  bool has_shortcuts;  // Whether a record from this chunk needs no more than counting.
  jq_value slurped;

  // For json_records.c.
  jq_lease lease;
  jq_layout_reader matching;
  bool may_start_matching;  // Whether the learner is yet to be asked about this chunk.
  jq_fast_reader* fast;
  size_t run_start;  // Where the fast reader's run starts in the text, or SIZE_MAX.
  jq_exact_reader* exact;
  bool exact_is_busy;   // Whether it holds part of a value, or must read everything.
  bool is_in_document;  // Whether it is tapping an array.
  bool follows_comma;   // Of that array.
  size_t line_end;      // Of the line that is being broken into events.
  bool uses_scan;       // Whether what is left of the chunk's scan applies.
  size_t next_record;   // In the scan, as are the next two.
  size_t records_until_gap;
  size_t next_gap;

  // For lines.c.
  jq_exact_reader* for_lines;
  bool is_utf8;

  jq_salvager salvager;
} jq_reader;

static inline jq_input jq_reader_enter(jq_reader* reader, jq_reader_state state) {
  reader->state = state;
  return JQ_INPUT_NOTHING_YET;
}

static inline bool jq_is_by_lines(const jq_reader* reader) { return reader->options.syntax == JQ_SYNTAX_JSON_LINES; }

jq_line_reference jq_current_line(jq_reader* reader);

// Says that bytes which are not UTF-8 were replaced, so many lines before the cursor. Only the first time counts.
void jq_note_repair(jq_reader* reader, uint64_t lines_ago);

JQ_END_C
