#include "runtime/io/reader.h"

#include "runtime/value/array.h"
#include "runtime/text/utf8.h"

// From this size on, a record that spans chunks is given the reader's buffer rather than a copy.
enum { LARGE_RECORD = 1 << 20 };

void jq_reader_init(jq_reader* reader, jq_reader_options options) {
  *reader =
      (jq_reader){.options = options, .cursor = {.text = {"", 0}, .place.parser = {1, 0}}, .slurped = jq_absent()};
  if (options.slurp) reader->slurped = options.syntax == JQ_SYNTAX_RAW ? jq_empty_string() : jq_empty_array();
}

void jq_reader_free(jq_reader* reader) {
  jq_release(reader->slurped);
  jq_lease_free(&reader->lease);
  if (reader->fast) jq_fast_reader_free(reader->fast);
  jq_exact_reader_free(reader->exact);
  jq_exact_reader_free(reader->for_lines);
  jq_buffer_free(&reader->cursor.unfinished);
}

static jq_line_reference current_line(jq_reader* reader) {
  const jq_place* place = jq_cursor_place(&reader->cursor);
  return (jq_line_reference){place->file, place->line_feeds + 1};
}

static void note_repair(jq_reader* reader, uint64_t lines_ago) {
  if (reader->has_repaired) return;
  reader->has_repaired = true;
  reader->new_repair = current_line(reader);
  reader->new_repair.line -= lines_ago < reader->new_repair.line ? lines_ago : reader->new_repair.line - 1;
}

static jq_input enter(jq_reader* reader, jq_reader_state state) {
  reader->state = state;
  return JQ_INPUT_NOTHING_YET;
}

static bool is_by_lines(const jq_reader* reader) { return reader->options.syntax == JQ_SYNTAX_JSON_LINES; }

static bool is_exact_only(const jq_reader* reader) {
  return reader->options.syntax == JQ_SYNTAX_JSON && (reader->options.exact.seq || reader->options.exact.stream);
}

static jq_input enter_fast(jq_reader* reader) {
  if (reader->cursor.offset >= reader->limit) return enter(reader, JQ_READER_AT_END_OF_CHUNK);
  if (!reader->fast) reader->fast = jq_fast_reader_new(is_by_lines(reader) ? JQ_FRAMING_LINES : JQ_FRAMING_FREE);
  if (reader->run_start == SIZE_MAX) {
    reader->run_start = reader->cursor.offset;
    jq_fast_reader_start(reader->fast, jq_cursor_between(&reader->cursor, reader->cursor.offset, reader->limit));
  } else {
    jq_fast_reader_skip_to(reader->fast, reader->cursor.offset - reader->run_start);
  }
  return enter(reader, JQ_READER_FAST);
}

static const jq_gap* next_gap(const jq_reader* reader) {
  const jq_buffer* gaps = &reader->chunk->scan.gaps;
  return reader->next_gap < gaps->length / sizeof(jq_gap) ? (const jq_gap*)gaps->bytes + reader->next_gap : NULL;
}

// Carries on at an offset that is between records.
static jq_input resume(jq_reader* reader) {
  if (!reader->uses_scan) return enter_fast(reader);
  const jq_gap* gap = next_gap(reader);
  reader->records_until_gap = gap ? gap->records_before : reader->chunk->scan.batch.count;
  return enter(reader, JQ_READER_IN_BATCH);
}

static jq_input enter_exact(jq_reader* reader) {
  if (!reader->exact) reader->exact = jq_exact_reader_new(reader->options.exact);
  if (!reader->exact_is_busy) {
    jq_exact_reader_restart(reader->exact, jq_cursor_place(&reader->cursor)->parser);
    reader->exact_is_busy = true;
  }
  return enter(reader, JQ_READER_EXACT);
}

static jq_input enter_odd_text(jq_reader* reader) {
  reader->cursor.follows_word = false;
  return is_by_lines(reader) ? enter(reader, JQ_READER_AT_ODD_LINE) : enter_exact(reader);
}

// With --stream, a line is broken into events only once it is known to be valid.
static jq_input enter_line_events(jq_reader* reader, jq_text line) {
  reader->cursor.offset = line.bytes - reader->cursor.text.bytes;
  reader->line_end = reader->cursor.offset + line.length;
  enter_exact(reader);
  return enter(reader, JQ_READER_IN_LINE_EVENTS);
}

static inline void pass_record(jq_reader* reader, const jq_record* record) {
  reader->cursor.offset = record->text.bytes + record->text.length - reader->cursor.text.bytes;
  reader->cursor.follows_word = (record->root.info & JQ_TAG_KIND) < JQ_STRING;
}

static inline jq_input lend_from_batch(jq_reader* reader, jq_value* value) {
  jq_record record = jq_batch_record(&reader->chunk->scan.batch, reader->next_record++);
  pass_record(reader, &record);
  *value = jq_lease_begin(&reader->lease, &record);
  return JQ_INPUT_RECORD;
}

static jq_input read_batch(jq_reader* reader, jq_value* value) {
  const jq_scan* scan = &reader->chunk->scan;
  if (scan->batch.is_joined) {
    reader->slurped = jq_batch_append_to(reader->slurped, &scan->batch);
    reader->counts.records += scan->batch.count;
  } else if (reader->next_record < reader->records_until_gap) {
    return lend_from_batch(reader, value);
  }
  const jq_gap* gap = next_gap(reader);
  reader->cursor.offset = gap ? gap->start : scan->end;
  reader->next_gap++;
  reader->uses_scan = gap != NULL;
  return gap ? enter_odd_text(reader) : enter_fast(reader);
}

JQ_COLD static jq_value surrender(jq_reader* reader, const jq_record* record) {
  jq_buffer run = reader->cursor.unfinished;
  reader->cursor.unfinished = (jq_buffer){0};
  reader->limit -= reader->cursor.offset;
  jq_cursor_keep_rest(&reader->cursor);
  jq_value value = jq_fast_reader_surrender(reader->fast, record, run);
  reader->run_start = SIZE_MAX;
  enter_fast(reader);
  return value;
}

static inline __attribute__((always_inline)) jq_input read_fast(jq_reader* reader, jq_value* value) {
  jq_record record;
  jq_fast_status status = jq_fast_read(reader->fast, &record);
  if (JQ_LIKELY(status == JQ_FAST_RECORD)) {
    if (JQ_UNLIKELY(reader->options.exact.stream)) return enter_line_events(reader, record.text);
    pass_record(reader, &record);
    bool is_large = record.text.length >= LARGE_RECORD && reader->cursor.text.bytes == reader->cursor.unfinished.bytes;
    *value = JQ_UNLIKELY(is_large) ? surrender(reader, &record) : jq_lease_begin(&reader->lease, &record);
    return JQ_INPUT_RECORD;
  }
  reader->cursor.offset =
      status == JQ_FAST_END ? reader->limit : reader->run_start + jq_fast_reader_offset(reader->fast);
  // Only the exact reader carries a record into another file, so that `unfinished` has one place.
  bool is_odd = status == JQ_FAST_UNSURE || (status == JQ_FAST_INCOMPLETE && reader->chunk->ends_file);
  return is_odd ? enter_odd_text(reader) : enter(reader, JQ_READER_AT_END_OF_CHUNK);
}

static bool is_cut_off(const jq_reader* reader) { return jq_problem_ends_input(reader->chunk->problem); }

static jq_read_status read_exactly(jq_reader* reader, size_t end, bool is_last, jq_value* value) {
  jq_text rest = jq_cursor_between(&reader->cursor, reader->cursor.offset, end);
  jq_read_status status = jq_exact_read(reader->exact, &rest, is_last, value);
  reader->counts.exact_bytes += end - rest.length - reader->cursor.offset;
  reader->cursor.offset = end - rest.length;
  uint64_t repaired_line = jq_exact_reader_take_repaired_line(reader->exact);
  if (JQ_UNLIKELY(repaired_line)) note_repair(reader, jq_exact_reader_position(reader->exact).line - repaired_line);
  return status;
}

static void leave_exact(jq_reader* reader) {
  jq_cursor_place(&reader->cursor)->parser = jq_exact_reader_position(reader->exact);
  reader->exact_is_busy = false;
}

static jq_input read_exact(jq_reader* reader, jq_value* value) {
  jq_read_status status = read_exactly(reader, reader->cursor.text.length, false, value);
  // The last file's problem is reported before what its absence leaves unfinished.
  if (status == JQ_READ_EXHAUSTED && reader->chunk->ends_input && !reader->chunk->problem.kind) {
    reader->has_seen_end = true;
    status = read_exactly(reader, reader->cursor.text.length, true, value);
  }
  if (status == JQ_READ_EXHAUSTED) {
    if (!reader->options.exact.seq && jq_exact_reader_is_idle(reader->exact)) leave_exact(reader);
    return enter(reader, JQ_READER_AT_END_OF_CHUNK);
  }
  if (!is_exact_only(reader) && jq_exact_reader_is_idle(reader->exact)) {
    leave_exact(reader);
    resume(reader);
  }
  return status == JQ_READ_VALUE ? JQ_INPUT_RECORD : JQ_INPUT_ERROR;
}

static jq_input read_line_events(jq_reader* reader, jq_value* value) {
  if (read_exactly(reader, reader->line_end, true, value) == JQ_READ_VALUE) return JQ_INPUT_RECORD;
  leave_exact(reader);
  return resume(reader);
}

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
  note_repair(reader, 0);
  return jq_string_repaired(line.bytes, line.length);
}

static jq_value invalid_line(jq_reader* reader, jq_text line) {
  if (!reader->options.keeps_invalid_lines) {
    if (reader->counts.skipped_lines++ == 0) reader->counts.first_skipped = current_line(reader);
    return jq_absent();
  }
  // The line end is not part of the line, in either spelling.
  if (line.bytes[line.length - 1] == '\r') line.length--;
  jq_value string = line_as_string(reader, line);
  return reader->options.exact.stream ? jq_array_of((jq_value[]){jq_empty_array(), string}, 2) : string;
}

static jq_input read_odd_line(jq_reader* reader, jq_value* value) {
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
    return enter_line_events(reader, line);
  } else if (is_repaired) {
    note_repair(reader, 0);
  }
  reader->counts.exact_bytes += line.length;
  pass_line(reader, line);
  resume(reader);
  return jq_is_absent(*value) ? JQ_INPUT_NOTHING_YET : JQ_INPUT_RECORD;
}

static jq_input read_raw(jq_reader* reader, jq_value* value) {
  if (reader->cursor.offset >= reader->limit) return enter(reader, JQ_READER_AT_END_OF_CHUNK);
  jq_text line = line_at_offset(reader);
  size_t ending = reader->options.slurp && reader->cursor.offset + line.length < reader->limit;
  *value = line_as_string(reader, (jq_text){line.bytes, line.length + ending});
  pass_line(reader, line);
  return JQ_INPUT_RECORD;
}

static jq_input end_chunk(jq_reader* reader) {
  if (is_cut_off(reader)) reader->cursor.offset = reader->cursor.text.length;
  jq_cursor_keep_rest(&reader->cursor);
  reader->cursor.follows_word = false;
  reader->state = reader->chunk->ends_input && !is_cut_off(reader) ? JQ_READER_AT_END_OF_INPUT : JQ_READER_EXHAUSTED;
  return reader->chunk->problem.kind ? JQ_INPUT_PROBLEM : JQ_INPUT_NOTHING_YET;
}

static jq_input end_input(jq_reader* reader, jq_value* value) {
  reader->has_seen_end = reader->chunk->problem.kind != JQ_CANNOT_OPEN;
  jq_read_status status = reader->exact_is_busy ? read_exactly(reader, 0, true, value) : JQ_READ_EXHAUSTED;
  if (status == JQ_READ_EXHAUSTED) return enter(reader, JQ_READER_EXHAUSTED);
  return status == JQ_READ_VALUE ? JQ_INPUT_RECORD : JQ_INPUT_ERROR;
}

static inline jq_input step(jq_reader* reader, jq_value* value) {
  switch (reader->state) {
    case JQ_READER_IN_BATCH: return read_batch(reader, value);
    case JQ_READER_FAST: return read_fast(reader, value);
    case JQ_READER_EXACT: return read_exact(reader, value);
    case JQ_READER_AT_ODD_LINE: return read_odd_line(reader, value);
    case JQ_READER_IN_LINE_EVENTS: return read_line_events(reader, value);
    case JQ_READER_RAW: return read_raw(reader, value);
    case JQ_READER_AT_END_OF_CHUNK: return end_chunk(reader);
    case JQ_READER_AT_END_OF_INPUT: return end_input(reader, value);
    case JQ_READER_EXHAUSTED: break;
  }
  return JQ_INPUT_EXHAUSTED;
}

// Consumes `record`.
static void slurp(jq_reader* reader, jq_value record) {
  if (reader->options.syntax == JQ_SYNTAX_RAW) {
    reader->slurped = jq_string_append(reader->slurped, jq_string_text(&record).bytes, jq_string_length(record));
    jq_release(record);
  } else {
    reader->slurped = jq_array_push(reader->slurped, record);
  }
  jq_lease_end(&reader->lease);
}

// Whether jq would have met the end of the input by now, as it does in the last part of a line with no line feed.
static inline bool has_seen_end(jq_reader* reader) {
  const jq_chunk* chunk = reader->chunk;
  return reader->has_seen_end ||
         (chunk && chunk->ends_input && jq_cursor_rest(&reader->cursor).length < chunk->lines.tail &&
          jq_cursor_is_in_last_part(&reader->cursor));
}

__attribute__((noinline)) static jq_input next_in_general(jq_reader* reader, jq_value* value) {
  bool is_past_end = has_seen_end(reader);
  jq_input input;
  do {
    input = step(reader, value);
    if (input != JQ_INPUT_RECORD) continue;
    reader->counts.records++;
    if (!reader->options.slurp) break;
    slurp(reader, *value);
    input = JQ_INPUT_NOTHING_YET;
  } while (input == JQ_INPUT_NOTHING_YET);
  if (input != JQ_INPUT_EXHAUSTED) return input;
  // Asked for more after that, jq forgets the last file.
  if (is_past_end) jq_place_enter_file(&reader->cursor.place, NULL);
  if (!reader->chunk) return input;
  bool is_complete = reader->chunk->ends_input && !is_cut_off(reader);
  reader->chunk = NULL;
  if (!is_complete || !reader->options.slurp) return input;
  *value = reader->slurped;
  reader->slurped = jq_absent();
  return JQ_INPUT_RECORD;
}

// Nearly every record comes in one of two ways, which are tried first.
jq_input jq_reader_next(jq_reader* reader, jq_value* value) {
  jq_lease_end(&reader->lease);
  jq_input input = JQ_INPUT_NOTHING_YET;
  if (reader->has_shortcuts && reader->next_record < reader->records_until_gap) {
    input = lend_from_batch(reader, value);
  } else if (reader->has_shortcuts && reader->state == JQ_READER_FAST) {
    input = read_fast(reader, value);
  }
  if (JQ_UNLIKELY(input != JQ_INPUT_RECORD)) return next_in_general(reader, value);
  reader->counts.records++;
  return input;
}

static void set_limit(jq_reader* reader, const jq_chunk* chunk) {
  // As in jq, a raw line goes on in the next file.
  bool ends_line = (is_by_lines(reader) ? chunk->ends_file : chunk->ends_input) && !is_cut_off(reader);
  reader->limit = reader->cursor.text.length;
  if (reader->options.syntax != JQ_SYNTAX_JSON && !ends_line) {
    reader->limit = chunk->lines.line_feeds > 0 ? reader->cursor.text.length - chunk->lines.tail : 0;
  }
}

void jq_reader_feed(jq_reader* reader, const jq_chunk* chunk) {
  bool is_idle = jq_reader_is_idle(reader);
  reader->chunk = chunk;
  reader->counts.bytes += chunk->text.length;
  jq_cursor_add(&reader->cursor, chunk);
  set_limit(reader, chunk);
  if (chunk->starts_file && reader->exact_is_busy) jq_exact_reader_enter_file(reader->exact);
  reader->run_start = SIZE_MAX;
  reader->uses_scan = is_idle && chunk->scan.end > 0 && !reader->options.exact.stream;
  reader->has_shortcuts = !reader->options.slurp && !chunk->ends_input;
  reader->next_record = reader->records_until_gap = reader->next_gap = 0;
  if (reader->options.syntax == JQ_SYNTAX_RAW) {
    reader->is_utf8 =
        is_idle && (chunk->scan.is_whole ? !chunk->scan.has_repair : jq_utf8_is_valid(reader->cursor.text));
    enter(reader, JQ_READER_RAW);
  } else if (reader->exact_is_busy || is_exact_only(reader)) {
    enter_exact(reader);
  } else if (is_idle || is_by_lines(reader)) {
    resume(reader);
  } else {
    reader->run_start = 0;
    jq_fast_reader_extend(reader->fast, reader->cursor.text);
    enter(reader, JQ_READER_FAST);
  }
}

bool jq_reader_is_idle(const jq_reader* reader) {
  return reader->cursor.unfinished.length == 0 && !reader->exact_is_busy;
}

void jq_reader_delegate(jq_reader* reader, jq_reader* helper, const jq_chunk* chunk) {
  jq_reader_move_to(helper, reader->cursor.place);
  helper->has_repaired = reader->has_repaired;
  jq_reader_skip(reader, chunk->starts_file ? chunk->file : NULL, chunk->lines);
}

void jq_reader_skip(jq_reader* reader, const char* new_file, jq_lines lines) {
  if (new_file) jq_place_enter_file(&reader->cursor.place, new_file);
  jq_place_advance(&reader->cursor.place, lines);
}

void jq_reader_move_to(jq_reader* reader, jq_place place) { reader->cursor.place = place; }

const char* jq_reader_file(const jq_reader* reader) { return reader->cursor.place.file; }

uint64_t jq_reader_line_number(jq_reader* reader) {
  if (!is_by_lines(reader)) return jq_cursor_line_number(&reader->cursor);
  // jq has no such mode, so here a record's line is simply its line.
  const jq_place* place = jq_cursor_place(&reader->cursor);
  jq_text rest = jq_cursor_rest(&reader->cursor);
  return place->line_feeds + (place->column > 0 && memchr(rest.bytes, '\n', rest.length));
}
