#include "runtime/input/reader/reader.h"

#include "runtime/core/json/salvage.h"
#include "runtime/core/value/array.h"
#include "runtime/input/reader/json_records.h"
#include "runtime/input/reader/lines.h"
#include "runtime/input/reader/salvager.h"

void jq_reader_init(jq_reader* reader, jq_reader_options options) {
  *reader = (jq_reader){
      .options = options, .cursor = {.text = {"", 0}, .place = jq_first_checkpoint().place}, .slurped = jq_absent()};
  if (options.slurp) reader->slurped = options.syntax == JQ_SYNTAX_RAW ? jq_empty_string() : jq_empty_array();
}

void jq_reader_free(jq_reader* reader) {
  jq_release(reader->slurped);
  jq_lease_free(&reader->lease);
  jq_layout_reader_free(&reader->matching);
  if (reader->fast) jq_fast_reader_free(reader->fast);
  jq_exact_reader_free(reader->exact);
  jq_exact_reader_free(reader->for_lines);
  jq_salvager_free(&reader->salvager);
  jq_buffer_free(&reader->cursor.unfinished);
}

bool jq_problem_stops_reading(const jq_reader* reader) {
  jq_problem problem = reader->chunk->problem;
  return jq_problem_ends_input(problem) && !(jq_is_by_lines(reader) && jq_problem_is_damage(problem));
}

// Whether the chunk's text ends at an arbitrary byte, so that what is unfinished there must be dropped.
static bool is_cut_off(const jq_reader* reader) {
  const jq_chunk* chunk = reader->chunk;
  if (jq_problem_stops_reading(reader)) return true;
  if (chunk->problem.kind != JQ_DAMAGED) return false;
  // Objects show whether they are whole, which a number does not.
  const char *text = reader->cursor.text.bytes, *end = text + reader->cursor.text.length;
  const char* part = jq_start_of_part(text, end);
  return !reader->options.salvages || (*part != '}' && !jq_first_object(part, end));
}

static bool completes_input(const jq_reader* reader) {
  return reader->chunk->ends_input && !jq_problem_stops_reading(reader);
}

static jq_input end_chunk(jq_reader* reader, jq_value* value) {
  jq_input input = reader->options.salvages ? jq_read_unfinished_chain(reader, value) : JQ_INPUT_EXHAUSTED;
  if (input != JQ_INPUT_EXHAUSTED) return input;
  jq_layout_reader_stop(&reader->matching);
  if (is_cut_off(reader)) reader->cursor.offset = reader->cursor.text.length;
  jq_cursor_keep_rest(&reader->cursor);
  jq_leave_salvaged_text(reader);
  reader->cursor.follows_word = false;
  reader->state = completes_input(reader) ? JQ_READER_AT_END_OF_INPUT : JQ_READER_EXHAUSTED;
  return reader->chunk->problem.kind ? JQ_INPUT_PROBLEM : JQ_INPUT_NOTHING_YET;
}

static inline jq_input step(jq_reader* reader, jq_value* value) {
  switch (reader->state) {
    case JQ_READER_IN_BATCH: return jq_read_batch(reader, value);
    case JQ_READER_MATCHING:
    case JQ_READER_FAST: return jq_read_usual_record(reader, value);
    case JQ_READER_SKIPPED: return jq_read_after_skip(reader);
    case JQ_READER_EXACT: return jq_read_exact(reader, value);
    case JQ_READER_AT_ODD_LINE: return jq_read_odd_line(reader, value);
    case JQ_READER_SALVAGING: return jq_read_salvage(reader, value);
    case JQ_READER_BETWEEN_RECORDS: return jq_resume_json(reader);
    case JQ_READER_AT_LINE_EVENTS:
      return jq_enter_line_events(reader, jq_cursor_between(&reader->cursor, reader->cursor.offset, reader->line_end));
    case JQ_READER_IN_LINE_EVENTS: return jq_read_line_events(reader, value);
    case JQ_READER_RAW: return jq_read_raw_line(reader, value);
    case JQ_READER_AT_END_OF_CHUNK: return end_chunk(reader, value);
    case JQ_READER_AT_END_OF_INPUT: return jq_read_end_of_input(reader, value);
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
  // Lines that are slurped give nothing before the end, however far the cursor has gone.
  bool is_midway = chunk && !(reader->options.slurp && jq_is_by_lines(reader));
  return reader->has_seen_end ||
         (is_midway && chunk->ends_input && jq_cursor_rest(&reader->cursor).length < chunk->lines.tail &&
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
  if (is_past_end && !reader->options.keeps_last_file) jq_place_enter_file(&reader->cursor.place, NULL);
  if (!reader->chunk) return input;
  bool is_complete = completes_input(reader);
  reader->counts.has_reached_end |= is_complete;
  reader->chunk = NULL;
  if (!is_complete || !reader->options.slurp) return input;
  *value = reader->slurped;
  reader->slurped = jq_absent();
  return JQ_INPUT_RECORD;
}

jq_input jq_reader_next(jq_reader* reader, jq_value* value) {
  jq_lease_end(&reader->lease);
  jq_input input = reader->has_shortcuts ? jq_read_usual_record(reader, value) : JQ_INPUT_NOTHING_YET;
  if (JQ_UNLIKELY(input != JQ_INPUT_RECORD)) return next_in_general(reader, value);
  reader->counts.records++;
  return input;
}

static void set_limit(jq_reader* reader, const jq_chunk* chunk) {
  // As in jq, a raw line goes on in the next file.
  bool ends_line = (jq_is_by_lines(reader) ? chunk->ends_file : chunk->ends_input) && !is_cut_off(reader);
  reader->limit = reader->cursor.text.length;
  if (reader->options.syntax == JQ_SYNTAX_JSON || ends_line) return;
  const char *text = reader->cursor.text.bytes, *end = text + reader->limit;
  // What was kept from earlier chunks has no end of a line or part, but for the lines that salvage holds.
  const char* added = end - chunk->text.length;
  const char* rest = reader->options.salvages ? jq_start_of_part(added, end) : end - chunk->lines.tail;
  reader->limit = rest > added ? rest - text : reader->salvager.held_lines;
}

void jq_reader_feed(jq_reader* reader, const jq_chunk* chunk) {
  bool is_idle = jq_reader_is_idle(reader);
  reader->chunk = chunk;
  reader->counts.bytes += chunk->text.length + chunk->dropped_bytes;
  reader->counts.dropped_bytes += chunk->dropped_bytes;
  reader->counts.line_feeds += chunk->lines.line_feeds;
  jq_cursor_add(&reader->cursor, chunk);
  set_limit(reader, chunk);
  reader->has_shortcuts = !reader->options.slurp && !chunk->ends_input;
  (reader->options.syntax == JQ_SYNTAX_RAW ? jq_begin_raw_lines : jq_begin_json)(reader, is_idle);
}

bool jq_reader_is_idle(const jq_reader* reader) {
  return reader->cursor.unfinished.length == 0 && !reader->exact_is_busy && !reader->salvager.lost_line;
}

bool jq_reader_is_between_chunks(const jq_reader* reader) { return !reader->chunk && jq_reader_is_idle(reader); }

jq_checkpoint jq_first_checkpoint(void) { return (jq_checkpoint){.place.parser = {1, 0}}; }

jq_checkpoint jq_reader_checkpoint(const jq_reader* reader) {
  return (jq_checkpoint){reader->cursor.place, reader->has_repaired};
}

void jq_reader_restore(jq_reader* reader, jq_checkpoint checkpoint) {
  reader->cursor.place = checkpoint.place;
  reader->has_repaired = checkpoint.has_repaired;
  reader->has_seen_end = false;
}

bool jq_reader_is_at(const jq_reader* reader, jq_checkpoint checkpoint) {
  return jq_reader_is_idle(reader) && reader->has_repaired == checkpoint.has_repaired &&
         memcmp(&reader->cursor.place, &checkpoint.place, sizeof(jq_place)) == 0;
}

const char* jq_reader_file(const jq_reader* reader) { return reader->cursor.place.file; }

uint64_t jq_reader_line_number(jq_reader* reader) {
  if (!jq_is_by_lines(reader)) return jq_cursor_line_number(&reader->cursor);
  // jq has no such mode, so here a record's line is simply its line.
  const jq_place* place = jq_cursor_place(&reader->cursor);
  jq_text rest = jq_cursor_rest(&reader->cursor);
  // In a long line, salvage gives out records before it knows whether a line feed will come.
  bool is_long = place->column + rest.length > JQ_LINE_PART || (reader->chunk && !reader->chunk->ends_file);
  if (reader->options.salvages && is_long) return place->line_feeds + (place->column > 0);
  return place->line_feeds + (place->column > 0 && memchr(rest.bytes, '\n', rest.length));
}
