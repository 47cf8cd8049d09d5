#include "runtime/input/reader/cursor.h"

// Counts whichever side of the offset is shorter, so that the end of a huge record is found at once.
jq_place* jq_cursor_place(jq_cursor* cursor) {
  jq_text passed = jq_cursor_between(cursor, cursor->place_offset, cursor->offset);
  jq_text rest = jq_cursor_rest(cursor);
  size_t line_feeds =
      passed.length < rest.length ? jq_count_line_feeds(passed) : cursor->line_feeds_left - jq_count_line_feeds(rest);
  jq_place_advance(&cursor->place, jq_lines_of(passed, line_feeds));
  cursor->line_feeds_left -= line_feeds;
  cursor->place_offset = cursor->offset;
  return &cursor->place;
}

void jq_cursor_keep_rest(jq_cursor* cursor) {
  jq_cursor_place(cursor);
  jq_text rest = jq_cursor_rest(cursor);
  if (cursor->text.bytes != cursor->unfinished.bytes) {
    if (rest.length > 0) jq_buffer_append(&cursor->unfinished, rest.bytes, rest.length);
  } else if (cursor->offset > 0) {
    memmove(cursor->unfinished.bytes, rest.bytes, rest.length);
  }
  cursor->unfinished.length = rest.length;
  if (rest.length > 0) jq_pad_text(&cursor->unfinished);
  cursor->text = (jq_text){rest.length > 0 ? cursor->unfinished.bytes : "", rest.length};
  cursor->offset = cursor->place_offset = 0;
}

void jq_cursor_add(jq_cursor* cursor, const jq_chunk* chunk) {
  cursor->text = jq_chunk_text(chunk);
  if (cursor->unfinished.length > 0) {
    jq_buffer_append(&cursor->unfinished, chunk->text.bytes, chunk->text.length);
    jq_pad_text(&cursor->unfinished);
    cursor->text = (jq_text){cursor->unfinished.bytes, cursor->unfinished.length};
  }
  cursor->line_feeds_left += chunk->lines.line_feeds;
  if (chunk->starts_file) jq_place_enter_file(&cursor->place, chunk->file);
}

// The bytes from the offset to the end of the part that jq has in its buffer.
static size_t left_in_part(jq_cursor* cursor) {
  size_t left = JQ_LINE_PART - jq_cursor_place(cursor)->column % JQ_LINE_PART;
  return cursor->follows_word ? left : left % JQ_LINE_PART;
}

// Whether only blanks are left of a line that has been begun. It looks no further than a chunk is sure to reach.
static bool is_at_end_of_line(const jq_cursor* cursor) {
  jq_text rest = jq_cursor_rest(cursor);
  for (size_t i = 0; i < rest.length && i < JQ_LINE_PART; i++) {
    char byte = rest.bytes[i];
    if (byte != ' ' && byte != '\t' && byte != '\r') return byte == '\n' && cursor->place.column > 0;
  }
  return false;
}

uint64_t jq_cursor_line_number(jq_cursor* cursor) {
  size_t left = left_in_part(cursor);
  jq_text rest = jq_cursor_rest(cursor);
  bool is_counted = is_at_end_of_line(cursor) || memchr(rest.bytes, '\n', left < rest.length ? left : rest.length);
  return cursor->place.line_feeds + is_counted;
}

bool jq_cursor_is_in_last_part(jq_cursor* cursor) { return jq_cursor_rest(cursor).length < left_in_part(cursor); }
