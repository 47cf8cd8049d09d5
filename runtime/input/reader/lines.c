#include "runtime/input/reader/lines.h"

#include "runtime/core/text/utf8.h"
#include "runtime/core/value/array.h"
#include "runtime/input/reader/json_records.h"
#include "runtime/input/reader/losses.h"

// The line at the offset, without its line feed.
static jq_text line_at_offset(const jq_reader* reader) {
  jq_text line = jq_cursor_between(&reader->cursor, reader->cursor.offset, reader->limit);
  const char* line_feed = memchr(line.bytes, '\n', line.length);
  if (line_feed) line.length = line_feed - line.bytes;
  return line;
}

static void pass_line(jq_reader* reader, jq_text line) {
  reader->cursor.offset += line.length;
  reader->cursor.offset += reader->cursor.offset < reader->limit;
}

static jq_value line_as_string(jq_reader* reader, jq_text line) {
  if (reader->is_utf8 || jq_utf8_is_valid(line)) return jq_string(line.bytes, line.length);
  jq_note_repair(reader, 0);
  return jq_string_repaired(line.bytes, line.length);
}

static jq_value invalid_line(jq_reader* reader, jq_text line) {
  if (!reader->options.keeps_invalid_lines) {
    jq_note_loss(reader, line);
    return jq_absent();
  }
  // The line end is not part of the line, in either spelling.
  if (line.bytes[line.length - 1] == '\r') line.length--;
  jq_value string = line_as_string(reader, line);
  return reader->options.exact.stream ? jq_array_of((jq_value[]){jq_empty_array(), string}, 2) : string;
}

jq_input jq_read_odd_line(jq_reader* reader, jq_value* value) {
  reader->cursor.offset += strspn(reader->cursor.text.bytes + reader->cursor.offset, " \t\r\n");
  while (reader->cursor.offset > 0 && reader->cursor.text.bytes[reader->cursor.offset - 1] != '\n')
    reader->cursor.offset--;
  jq_text line = line_at_offset(reader);
  if (!reader->for_lines) reader->for_lines = jq_exact_reader_new((jq_read_options){0});
  *value = jq_exact_read_sole(reader->for_lines, line);
  bool is_repaired = jq_exact_reader_take_repaired_line(reader->for_lines);
  if (jq_is_absent(*value)) {
    *value = invalid_line(reader, line);
  } else if (reader->options.exact.stream) {
    jq_release(*value);
    return jq_enter_line_events(reader, line);
  } else if (is_repaired) {
    jq_note_repair(reader, 0);
  }
  reader->counts.exact_bytes += line.length;
  pass_line(reader, line);
  jq_resume_json(reader);
  return jq_is_absent(*value) ? JQ_INPUT_NOTHING_YET : JQ_INPUT_RECORD;
}

jq_input jq_read_raw_line(jq_reader* reader, jq_value* value) {
  if (reader->cursor.offset >= reader->limit) return jq_reader_enter(reader, JQ_READER_AT_END_OF_CHUNK);
  jq_text line = line_at_offset(reader);
  size_t ending = reader->options.slurp && reader->cursor.offset + line.length < reader->limit;
  *value = line_as_string(reader, (jq_text){line.bytes, line.length + ending});
  pass_line(reader, line);
  if (jq_is_matching(&reader->matching)) {
    if (*line.bytes != '{') reader->matching.score.matched_bytes += line.length;
    jq_reader_enter(reader, JQ_READER_MATCHING);
  }
  return JQ_INPUT_RECORD;
}

void jq_begin_raw_lines(jq_reader* reader, bool is_idle) {
  const jq_scan* scan = &reader->chunk->scan;
  jq_text run = jq_cursor_between(&reader->cursor, reader->cursor.offset, reader->limit);
  bool matches = reader->options.learner && run.length > 0 &&
                 jq_layout_reader_start(&reader->matching, reader->options.learner, run, NULL);
  reader->is_utf8 = !matches && is_idle && (scan->is_whole ? !scan->has_repair : jq_utf8_is_valid(reader->cursor.text));
  jq_reader_enter(reader, matches ? JQ_READER_MATCHING : JQ_READER_RAW);
}
