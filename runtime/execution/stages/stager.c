#include "runtime/execution/stages/stager.h"

#include "runtime/core/program/error.h"
#include "runtime/input/reader/json_records.h"
#include "runtime/input/reader/matched_loop.h"
#include "runtime/library/ops/construct.h"

// Past so many bytes of results, the rest of the chunk is left for the program to do in order, in flat memory.
enum { FREE_BYTES = 1 << 20, BYTES_PER_INPUT_BYTE = 8 };
enum { PREFETCH_DISTANCE = 1024 };

static jq_stage_mark here(const jq_stager* self) {
  return (jq_stage_mark){self->reader.cursor.offset, self->reader.counts.records, self->reader.cursor.follows_word};
}

static jq_entry* open_entry(const jq_stager* self) { return (jq_entry*)(self->entries->bytes + self->open_entry); }

static void close_entry(jq_stager* self) {
  if (self->open_entry != SIZE_MAX) self->entries->length = self->open_entry + jq_entry_length(open_entry(self));
  self->open_entry = SIZE_MAX;
}

// Makes the open entry, or a new one, reach up to `mark`.
static inline void cover(jq_stager* self, jq_stage_mark mark) {
  uint32_t records = mark.records - self->covered.records;
  if (self->open_entry == SIZE_MAX) {
    self->open_entry = self->entries->length;
    char* place = jq_buffer_reserve(self->entries, sizeof(jq_entry));
    // Another core has last read this memory.
    __builtin_prefetch(place + PREFETCH_DISTANCE, 1);
    self->entries->length += sizeof(jq_entry);
    *(jq_entry*)place = (jq_entry){self->covered.offset, mark.offset, records, .follows_word = mark.follows_word};
  } else {
    jq_entry* entry = open_entry(self);
    entry->end = mark.offset;
    entry->records += records;
    entry->follows_word = mark.follows_word;
  }
  self->covered = mark;
}

static bool prints(const jq_stager* self) { return self->staging->program->plan.prints_staged_results; }
static bool is_full(const jq_stager* self) { return self->entries->length > self->parcels.most_bytes; }

static inline void begin_result(jq_stager* self) {
  if (self->open_run == jq_this_thread.runs) return;
  self->open_run = jq_this_thread.runs;
  if (!prints(self)) {
    self->open_entry = SIZE_MAX;
    jq_parcel_context_clear(&self->parcels);
  }
  self->earlier_length = self->entries->length;
  self->earlier_covered = self->covered;
  if (self->open_entry != SIZE_MAX) self->earlier_entry = *open_entry(self);
  cover(self, here(self));
}

static inline jq_value end_result(jq_stager* self, bool is_truthy, bool is_written) {
  jq_entry* entry = open_entry(self);
  entry->results++;
  entry->size = self->entries->length - self->open_entry - sizeof *entry;
  entry->ends_truthy = is_truthy;
  return JQ_LIKELY(is_written && !is_full(self)) ? jq_null() : jq_abandon(jq_null());
}

static jq_value output(jq_host* host, jq_value result) {
  jq_stager* self = (jq_stager*)host;
  const jq_staging* staging = self->staging;
  begin_result(self);
  bool is_written;
  if (prints(self)) {
    is_written = !jq_is_refused(result, &staging->format);
    if (is_written) jq_write_result(self->entries, result, &staging->format);
  } else {
    is_written = jq_pack(self->entries, result, staging->program->plan.staged_results, &self->parcels);
  }
  jq_release(result);
  return end_result(self, jq_is_truthy(result), is_written);
}

static jq_value print(jq_host* host, const jq_template* result) {
  jq_stager* self = (jq_stager*)host;
  if (jq_must_build(result, &self->staging->format)) return output(host, jq_build_template(result));
  begin_result(self);
  jq_write_template(self->entries, result, &self->staging->format);
  return end_result(self, jq_template_is_truthy(result), true);
}

// Ends the entries for now, so that the next one starts at the cursor.
static void leave_gap(jq_stager* self) {
  jq_buffer_reserve(self->entries, sizeof(uint64_t));
  close_entry(self);
  self->covered = here(self);
}

// Covers the records up to `mark`, for which the stage has finished, and leaves a gap after them.
static void leave_gap_after(jq_stager* self, jq_stage_mark mark) {
  if (mark.offset > self->covered.offset) {
    if (!prints(self)) self->open_entry = SIZE_MAX;
    cover(self, mark);
  }
  leave_gap(self);
}

// Forgets what the latest run has given. Returns whether to go on with the chunk.
static bool take_back_failure(jq_stager* self) {
  jq_release(jq_take_error());
  bool goes_on = !is_full(self);
  if (self->open_run == jq_this_thread.runs) {
    self->entries->length = self->earlier_length;
    self->covered = self->earlier_covered;
    if (self->open_entry < self->earlier_length) {
      *open_entry(self) = self->earlier_entry;
    } else {
      self->open_entry = SIZE_MAX;
    }
  }
  leave_gap(self);
  return goes_on;
}

static void begin(jq_stager* self, const jq_staging* staging, size_t length, jq_buffer* entries) {
  if (self->staging != staging) {
    jq_stager_free(self);
    jq_reader_init(&self->reader, staging->reading);
  }
  self->staging = staging;
  self->host = (jq_host){output, .print = prints(self) && staging->format.takes_templates ? print : NULL,
                         .is_speculative = true};
  self->parcels.keeps_identity = staging->program->plan.compares_identity;
  self->entries = entries;
  self->parcels.most_bytes = FREE_BYTES + BYTES_PER_INPUT_BYTE * length;
  self->open_entry = SIZE_MAX;
  self->open_run = jq_this_thread.runs;
  self->reader.counts = (jq_reader_counts){0};
  self->covered = (jq_stage_mark){0};
}

// `outer` is the context of the program that this thread was running, if any.
static void end(jq_stager* self, const jq_context* outer, jq_reader_counts* counts) {
  jq_parcel_context_clear(&self->parcels);
  counts->matched_records += self->reader.counts.matched_records;
  counts->native_records += self->reader.counts.native_records;
  counts->exact_bytes += self->reader.counts.exact_bytes;
  int64_t fuel = jq_this_thread.fuel;
  jq_this_thread = *outer;
  jq_this_thread.fuel = fuel;
}

// Whether the reader has just done something that it would report, or that would change what it reports later.
static bool has_noticed_something(jq_reader* reader) {
  bool has_noticed = reader->new_repair.file || reader->counts.skipped_lines > 0 || reader->has_seen_end;
  reader->new_repair.file = NULL;
  reader->counts.skipped_lines = 0;
  return has_noticed;
}

// A byte-order mark is not counted as a column, which would show in a later error on that line.
static bool has_passed_mark(const jq_reader* reader) {
  return reader->cursor.place.parser.column != reader->cursor.place.column;
}

// Returns whether there may be more.
static bool stage_some_records(jq_stager* self, jq_stage_mark* done) {
  jq_reader* reader = &self->reader;
  const jq_program* stage = self->staging->program->stage;
  jq_outcome outcome;
  if (reader->state == JQ_READER_MATCHING) {
    outcome = jq_run_matched_records(stage, &self->host, reader);
    if (outcome == JQ_FINISHED) jq_recover_from_miss(reader);
  } else {
    jq_value record = jq_null();
    jq_input input = jq_reader_next(reader, &record);
    bool goes_on = input == JQ_INPUT_RECORD && !reader->exact_is_busy && !has_passed_mark(reader);
    if (!goes_on || has_noticed_something(reader)) {
      jq_release(record);
      leave_gap_after(self, *done);
      return goes_on;
    }
    outcome = jq_run(stage, &self->host, record);
  }
  if (outcome != JQ_FINISHED) return take_back_failure(self);
  *done = here(self);
  return true;
}

void jq_stage_records(jq_stager* stager, const jq_staging* staging, const jq_chunk* chunk, jq_buffer* entries,
                      jq_reader_counts* counts) {
  if (!chunk->starts_line || chunk->problem.kind) return;
  jq_context outer = jq_this_thread;
  begin(stager, staging, chunk->text.length, entries);
  jq_checkpoint start = jq_first_checkpoint();
  start.place.file = chunk->file;
  jq_reader_restore(&stager->reader, start);
  jq_reader_feed(&stager->reader, chunk);
  for (jq_stage_mark done = {0}; stage_some_records(stager, &done);) continue;
  end(stager, &outer, counts);
  if (!jq_reader_is_between_chunks(&stager->reader)) jq_stager_free(stager);
}

// Moves the cursor past the next comma. Returns false if there is none.
static bool try_next_comma(jq_stager* self) {
  jq_cursor* cursor = &self->reader.cursor;
  const char* comma = memchr(jq_cursor_rest(cursor).bytes, ',', jq_cursor_rest(cursor).length);
  if (comma) cursor->offset = comma + 1 - cursor->text.bytes;
  self->covered = here(self);
  return comma;
}

// Started at a wrong comma, the matcher soon meets a colon or a closing bracket, and tries again after that. So it
// climbs to the outermost array by itself. The entries that it makes on the way are at places where no reader stops.
void jq_stage_elements(jq_stager* stager, const jq_staging* staging, jq_text text, jq_buffer* entries,
                       jq_reader_counts* counts) {
  jq_context outer = jq_this_thread;
  begin(stager, staging, text.length, entries);
  jq_reader* reader = &stager->reader;
  reader->cursor = (jq_cursor){text};
  bool goes_on = try_next_comma(stager) &&
                 jq_layout_reader_start(&reader->matching, staging->reading.learner, jq_cursor_rest(&reader->cursor));
  while (goes_on) {
    if (jq_run_matched_records(staging->program->stage, &stager->host, reader) != JQ_FINISHED) {
      goes_on = take_back_failure(stager);
    } else if (!jq_note_miss(&reader->matching, jq_cursor_rest(&reader->cursor).bytes)) {
      leave_gap_after(stager, here(stager));
      goes_on = jq_is_matching(&reader->matching) && try_next_comma(stager);
    }
  }
  jq_layout_reader_stop(&reader->matching);
  end(stager, &outer, counts);
}

void jq_stager_free(jq_stager* stager) {
  if (stager->staging) jq_reader_free(&stager->reader);
  stager->staging = NULL;
}
