// The text that a reader has at hand, how far it has got, and where in the input that is.
#pragma once

#include "runtime/input/io/chunk.h"

JQ_BEGIN_C

typedef struct jq_cursor {
  jq_text text;          // A chunk's, or `unfinished`. Padded.
  size_t offset;         // Of the first byte that has not been read.
  bool follows_word;     // The last record is a number or keyword, whose end jq sees by reading one byte more.
  jq_buffer unfinished;  // A record or line that began in an earlier chunk, followed by the current one.

  // Lines are counted only when someone asks.
  jq_place place;
  size_t place_offset;
  size_t line_feeds_left;
} jq_cursor;

static inline jq_text jq_cursor_between(const jq_cursor* cursor, size_t start, size_t end) {
  jq_text text = {cursor->text.bytes + start, end - start};
  return text;
}

static inline jq_text jq_cursor_rest(const jq_cursor* cursor) {
  return jq_cursor_between(cursor, cursor->offset, cursor->text.length);
}

// Lets go of the chunk: what has not been read moves to the start of `unfinished`, which becomes the text.
void jq_cursor_keep_rest(jq_cursor* cursor);

// Adds the next chunk to what was kept.
void jq_cursor_add(jq_cursor* cursor, const jq_chunk* chunk);

// The place of the offset, which must not have moved back since the last call.
jq_place* jq_cursor_place(jq_cursor* cursor);

// jq's input_line_number, which counts a line feed as soon as the part of the line that holds it is reached.
// Unlike jq 1.7.1, it also does for the last record of a line whose line feed is just past the end of a part.
uint64_t jq_cursor_line_number(jq_cursor* cursor);

// For text whose rest has no line feed: whether jq would have read all of it by now, and have tried for more.
bool jq_cursor_is_in_last_part(jq_cursor* cursor);

JQ_END_C
