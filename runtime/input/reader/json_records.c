#include "runtime/input/reader/json_records.h"

#include "runtime/core/value/array.h"
#include "runtime/input/reader/salvager.h"

// From this size on, a record that spans chunks is given the reader's buffer rather than a copy.
enum { LARGE_RECORD = 1 << 20 };

static bool is_exact_only(const jq_reader* reader) {
  return reader->options.syntax == JQ_SYNTAX_JSON && (reader->options.exact.seq || reader->options.exact.stream);
}

static jq_input enter_fast(jq_reader* reader) {
  if (reader->cursor.offset >= reader->limit) return jq_reader_enter(reader, JQ_READER_AT_END_OF_CHUNK);
  if (!reader->fast) reader->fast = jq_fast_reader_new(jq_is_by_lines(reader) ? JQ_FRAMING_LINES : JQ_FRAMING_FREE);
  if (reader->run_start == SIZE_MAX) {
    reader->run_start = reader->cursor.offset;
    jq_fast_reader_start(reader->fast, jq_cursor_between(&reader->cursor, reader->cursor.offset, reader->limit));
  } else {
    jq_fast_reader_skip_to(reader->fast, reader->cursor.offset - reader->run_start);
  }
  return jq_reader_enter(reader, JQ_READER_FAST);
}

static jq_input enter_fastest(jq_reader* reader) {
  if (reader->may_start_matching && reader->cursor.offset < reader->limit) {
    jq_text run = jq_cursor_between(&reader->cursor, reader->cursor.offset, reader->limit);
    jq_layout_reader_start(&reader->matching, reader->options.learner, run, &reader->chunk->index);
  }
  reader->may_start_matching = false;
  return jq_is_matching(&reader->matching) ? jq_reader_enter(reader, JQ_READER_MATCHING) : enter_fast(reader);
}

jq_input jq_recover_from_miss(jq_reader* reader) {
  const char* rest = jq_cursor_rest(&reader->cursor).bytes;
  bool is_raw = reader->options.syntax == JQ_SYNTAX_RAW;
  // A raw line that is plain text has cost the matcher nothing.
  if ((!is_raw || *rest == '{') && jq_note_miss(&reader->matching, rest)) return JQ_INPUT_NOTHING_YET;
  if (is_raw) return jq_reader_enter(reader, JQ_READER_RAW);
  if (reader->options.salvages) return jq_enter_salvage(reader);
  enter_fast(reader);
  if (jq_is_matching(&reader->matching)) jq_fast_reader_expect_little(reader->fast);
  return JQ_INPUT_NOTHING_YET;
}

static const jq_gap* next_gap(const jq_reader* reader) {
  const jq_buffer* gaps = &reader->chunk->scan.gaps;
  return reader->next_gap < gaps->length / sizeof(jq_gap) ? (const jq_gap*)gaps->bytes + reader->next_gap : NULL;
}

jq_input jq_resume_json(jq_reader* reader) {
  if (!reader->uses_scan) return enter_fastest(reader);
  const jq_gap* gap = next_gap(reader);
  reader->records_until_gap = gap ? gap->records_before : reader->chunk->scan.batch.count;
  return jq_reader_enter(reader, JQ_READER_IN_BATCH);
}

static jq_input enter_exact(jq_reader* reader) {
  if (!reader->exact) reader->exact = jq_exact_reader_new(reader->options.exact);
  if (!reader->exact_is_busy) {
    jq_exact_reader_restart(reader->exact, jq_cursor_place(&reader->cursor)->parser);
    reader->exact_is_busy = true;
  }
  return jq_reader_enter(reader, JQ_READER_EXACT);
}

void jq_restart_exactly(jq_reader* reader) {
  reader->run_start = SIZE_MAX;
  enter_exact(reader);
}

jq_input jq_read_after_skip(jq_reader* reader) {
  if (reader->exact_is_busy) {
    jq_exact_reader_move_to(reader->exact, jq_cursor_place(&reader->cursor)->parser);
    return enter_exact(reader);
  }
  if (reader->options.salvages) return jq_enter_salvage(reader);
  // The next skip is likely to be near.
  enter_fast(reader);
  if (reader->fast) jq_fast_reader_expect_little(reader->fast);
  return JQ_INPUT_NOTHING_YET;
}

static jq_input enter_odd_text(jq_reader* reader) {
  reader->cursor.follows_word = false;
  if (reader->options.salvages) return jq_enter_salvage(reader);
  return jq_is_by_lines(reader) ? jq_reader_enter(reader, JQ_READER_AT_ODD_LINE) : enter_exact(reader);
}

jq_input jq_enter_line_events(jq_reader* reader, jq_text line) {
  reader->cursor.offset = line.bytes - reader->cursor.text.bytes;
  reader->line_end = reader->cursor.offset + line.length;
  enter_exact(reader);
  return jq_reader_enter(reader, JQ_READER_IN_LINE_EVENTS);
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

jq_input jq_read_batch(jq_reader* reader, jq_value* value) {
  const jq_scan* scan = &reader->chunk->scan;
  if (scan->batch.is_joined) {
    reader->slurped = jq_batch_append_to(reader->slurped, &scan->batch);
    reader->counts.records += scan->batch.count;
    reader->next_record = reader->records_until_gap;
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
  jq_layout_reader_stop(&reader->matching);
  jq_buffer run = reader->cursor.unfinished;
  reader->cursor.unfinished = (jq_buffer){0};
  reader->limit -= reader->cursor.offset;
  jq_cursor_keep_rest(&reader->cursor);
  jq_leave_salvaged_text(reader);
  jq_value value = jq_fast_reader_surrender(reader->fast, record, run);
  reader->run_start = SIZE_MAX;
  enter_fast(reader);
  return value;
}

static inline jq_input read_fast(jq_reader* reader, jq_value* value) {
  jq_record record;
  jq_fast_status status = jq_fast_read(reader->fast, &record);
  if (JQ_LIKELY(status == JQ_FAST_RECORD)) {
    if (JQ_UNLIKELY(reader->options.exact.stream)) return jq_enter_line_events(reader, record.text);
    pass_record(reader, &record);
    bool is_large = record.text.length >= LARGE_RECORD && reader->cursor.text.bytes == reader->cursor.unfinished.bytes;
    *value = JQ_UNLIKELY(is_large) ? surrender(reader, &record) : jq_lease_begin(&reader->lease, &record);
    if (reader->may_start_matching || jq_is_matching(&reader->matching)) enter_fastest(reader);
    return JQ_INPUT_RECORD;
  }
  reader->cursor.offset =
      status == JQ_FAST_END ? reader->limit : reader->run_start + jq_fast_reader_offset(reader->fast);
  // Only the exact reader carries a record into another file, so that `unfinished` has one place.
  bool is_odd = status == JQ_FAST_UNSURE || (status == JQ_FAST_INCOMPLETE && reader->chunk->ends_file);
  return is_odd ? enter_odd_text(reader) : jq_reader_enter(reader, JQ_READER_AT_END_OF_CHUNK);
}

static jq_read_status read_exactly(jq_reader* reader, size_t end, bool is_last, jq_value* value) {
  jq_text rest = jq_cursor_between(&reader->cursor, reader->cursor.offset, end);
  jq_read_status status = jq_exact_read(reader->exact, &rest, is_last, value);
  reader->counts.exact_bytes += end - rest.length - reader->cursor.offset;
  reader->cursor.offset = end - rest.length;
  uint64_t repaired_line = jq_exact_reader_take_repaired_line(reader->exact);
  if (JQ_UNLIKELY(repaired_line)) jq_note_repair(reader, jq_exact_reader_position(reader->exact).line - repaired_line);
  return status;
}

static void leave_exact(jq_reader* reader) {
  jq_cursor_place(&reader->cursor)->parser = jq_exact_reader_position(reader->exact);
  reader->exact_is_busy = false;
}

static void follow_document(jq_reader* reader, jq_read_status status, const jq_value* value) {
  reader->is_in_document = status != JQ_READ_ERROR && !jq_exact_reader_is_idle(reader->exact);
  if (!reader->is_in_document) jq_exact_reader_tap(reader->exact, 0, false);
  // An element that its bracket has ended is followed by a signal.
  reader->follows_comma = reader->is_in_document && status == JQ_READ_VALUE && !jq_is(*value, JQ_INTERNAL) &&
                          jq_exact_reader_needs_input(reader->exact);
}

jq_input jq_read_exact(jq_reader* reader, jq_value* value) {
  jq_read_status status = read_exactly(reader, reader->cursor.text.length, false, value);
  // The last file's problem is reported before what its absence leaves unfinished.
  if (status == JQ_READ_EXHAUSTED && reader->chunk->ends_input && !reader->chunk->problem.kind) {
    reader->has_seen_end = true;
    status = read_exactly(reader, reader->cursor.text.length, true, value);
  }
  if (JQ_UNLIKELY(reader->is_in_document)) follow_document(reader, status, value);
  if (status == JQ_READ_EXHAUSTED) {
    if (!reader->options.exact.seq && jq_exact_reader_is_idle(reader->exact)) leave_exact(reader);
    return jq_reader_enter(reader, JQ_READER_AT_END_OF_CHUNK);
  }
  if (!is_exact_only(reader) && jq_exact_reader_is_idle(reader->exact)) {
    leave_exact(reader);
    jq_resume_json(reader);
  }
  return status == JQ_READ_VALUE ? JQ_INPUT_RECORD : JQ_INPUT_ERROR;
}

jq_input jq_read_line_events(jq_reader* reader, jq_value* value) {
  if (read_exactly(reader, reader->line_end, true, value) == JQ_READ_VALUE) return JQ_INPUT_RECORD;
  leave_exact(reader);
  return reader->options.salvages ? jq_reader_enter(reader, JQ_READER_SALVAGING) : jq_resume_json(reader);
}

jq_input jq_read_end_of_input(jq_reader* reader, jq_value* value) {
  reader->has_seen_end = reader->chunk->problem.kind != JQ_CANNOT_OPEN;
  jq_read_status status = reader->exact_is_busy ? read_exactly(reader, 0, true, value) : JQ_READ_EXHAUSTED;
  if (status == JQ_READ_EXHAUSTED) return jq_reader_enter(reader, JQ_READER_EXHAUSTED);
  return status == JQ_READ_VALUE ? JQ_INPUT_RECORD : JQ_INPUT_ERROR;
}

static inline jq_input read_matched(jq_reader* reader, jq_value* value) {
  jq_record record;
  if (JQ_UNLIKELY(!jq_layout_read(&reader->matching, jq_cursor_rest(&reader->cursor).bytes, &record)))
    return jq_recover_from_miss(reader);
  pass_record(reader, &record);
  reader->counts.matched_records++;
  if (reader->matching.native.match)
    reader->counts.native_records += 1 - jq_take_fallbacks(&reader->matching, jq_cursor_rest(&reader->cursor).bytes);
  *value = jq_lease_begin(&reader->lease, &record);
  return JQ_INPUT_RECORD;
}

jq_input jq_read_usual_record(jq_reader* reader, jq_value* value) {
  if (reader->next_record < reader->records_until_gap) return lend_from_batch(reader, value);
  if (reader->state == JQ_READER_MATCHING) return read_matched(reader, value);
  return reader->state == JQ_READER_FAST ? read_fast(reader, value) : JQ_INPUT_NOTHING_YET;
}

static bool has_only_nuls(const jq_reader* reader) {
  const char* text = reader->cursor.text.bytes;
  return reader->limit > 0 && *text == '\0' && memcmp(text, text + 1, reader->limit - 1) == 0;
}

void jq_begin_json(jq_reader* reader, bool is_idle) {
  const jq_chunk* chunk = reader->chunk;
  if (chunk->starts_file && reader->exact_is_busy) jq_exact_reader_enter_file(reader->exact);
  reader->run_start = SIZE_MAX;
  reader->uses_scan = is_idle && chunk->scan.end > 0 && !reader->options.exact.stream;
  reader->next_record = reader->records_until_gap = reader->next_gap = 0;
  reader->may_start_matching = reader->options.learner && !reader->uses_scan;
  if (reader->uses_scan) {
    reader->counts.matched_records += chunk->scan.matched_records;
    reader->counts.native_records += chunk->scan.native_records;
  }
  // The learner must not take a gap in the file for a log that has no layout.
  if (reader->options.salvages && !reader->uses_scan && has_only_nuls(reader)) reader->cursor.offset = reader->limit;
  if (reader->exact_is_busy || is_exact_only(reader)) {
    enter_exact(reader);
  } else if (reader->salvager.held_lines) {
    jq_enter_salvage(reader);
  } else if (is_idle || jq_is_by_lines(reader)) {
    jq_resume_json(reader);
  } else {
    reader->run_start = 0;
    jq_fast_reader_extend(reader->fast, reader->cursor.text);
    jq_reader_enter(reader, JQ_READER_FAST);
  }
}
