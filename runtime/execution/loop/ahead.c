#include "runtime/execution/loop/ahead.h"

#include "runtime/core/program/error.h"
#include "runtime/input/reader/json_records.h"
#include "runtime/input/reader/matched_loop.h"

enum { PREFETCH_DISTANCE = 1024 };

// A place between records in the text.
typedef struct mark {
  size_t offset;
  uint64_t records;
  bool follows_word;
} mark;

typedef struct work {
  jq_feeder feeder;
  jq_reader* reader;
  const jq_physical* scan;
  jq_buffer* entries;
  mark covered;  // The next entry starts here.

  // For a Stream, which has an entry for each record with rows.
  size_t open_entry;
  uint64_t open_run;
} work;

static mark here(const work* self) {
  return (mark){self->reader->cursor.offset, self->reader->counts.records, self->reader->cursor.follows_word};
}

static bool is_stream(const work* self) { return self->scan->plan->kind == JQ_STREAM; }

static jq_entry* open_entry(const work* self) { return (jq_entry*)(self->entries->bytes + self->open_entry); }

static inline void begin_entry(work* self, mark end) {
  self->open_entry = self->entries->length;
  char* place = jq_buffer_reserve(self->entries, sizeof(jq_entry));
  // Another core has last read this memory.
  __builtin_prefetch(place + PREFETCH_DISTANCE, 1);
  self->entries->length += sizeof(jq_entry);
  *(jq_entry*)place = (jq_entry){self->covered.offset, end.offset, end.records - self->covered.records,
                                 .follows_word = end.follows_word};
  self->covered = end;
}

static inline void end_entry(const work* self) {
  open_entry(self)->size = self->entries->length - self->open_entry - sizeof(jq_entry);
}

static inline void begin_row(work* self) {
  if (self->open_run != jq_this_thread.runs) begin_entry(self, here(self));
  self->open_run = jq_this_thread.runs;
}

static inline jq_value end_row(const work* self) {
  open_entry(self)->rows++;
  end_entry(self);
  if (JQ_UNLIKELY(self->feeder.packer.has_failed)) return jq_abandon(jq_null());
  return jq_spend_step() ? jq_null() : jq_failed();
}

// jq_host.output and jq_host.print for a Stream.

static jq_value output(jq_host* host, jq_value row) {
  work* self = (work*)host;
  begin_row(self);
  jq_pack(&self->feeder.packer, self->entries, row, self->scan->kept);
  jq_release(row);
  return end_row(self);
}

static jq_value print(jq_host* host, const jq_template* row) {
  work* self = (work*)host;
  begin_row(self);
  jq_pack_template(&self->feeder.packer, self->entries, row, self->scan->kept);
  return end_row(self);
}

// jq_host.member_key for the text of an object.
static jq_value member_key(jq_host* host) {
  const work* self = (work*)host;
  const jq_layout_reader* matching = &self->reader->matching;
  if (matching->keyed_value != matching->matcher.text_origin) return jq_abandon(jq_null());
  jq_value key = jq_string(matching->key.bytes, matching->key.length), wanted = self->feeder.pipeline->wanted_keys;
  if (jq_is(wanted, JQ_NULL) || !jq_object_has(wanted, key)) return key;
  jq_release(key);
  return jq_abandon(jq_null());
}

// Covers the records up to `end`, for which the fragment has finished. The next entry starts at the cursor.
static void leave_gap_after(work* self, mark end) {
  if (end.offset > self->covered.offset) {
    begin_entry(self, end);
    if (jq_feeder_save(&self->feeder, self->entries)) {
      end_entry(self);
    } else {
      self->entries->length = self->open_entry;
    }
  }
  self->covered = here(self);
}

// Forgets the latest run, which has failed. Returns whether to go on with the text. The states of a Scan cannot be
// taken back, so all the records since its last entry are left to be done in order.
static bool take_back_failure(work* self) {
  // A run that is abandoned has null for its error.
  bool is_abandoned = jq_is(jq_this_thread.error, JQ_NULL);
  jq_release(jq_take_error());
  if (self->open_run == jq_this_thread.runs) self->entries->length = self->open_entry;
  self->covered = here(self);
  return is_stream(self) && !is_abandoned;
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
static bool run_some_records(work* self, mark* done) {
  jq_reader* reader = self->reader;
  jq_outcome outcome;
  if (reader->state == JQ_READER_MATCHING) {
    outcome = jq_run_matched_records(&self->scan->program, &self->feeder.host, reader);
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
    outcome = jq_run(&self->scan->program, &self->feeder.host, record);
  }
  if (outcome != JQ_FINISHED) return take_back_failure(self);
  *done = here(self);
  return true;
}

static void run_records(work* self, const jq_chunk* chunk) {
  jq_checkpoint start = jq_first_checkpoint();
  start.place.file = chunk->file;
  jq_reader_restore(self->reader, start);
  jq_reader_feed(self->reader, chunk);
  for (mark done = {0}; run_some_records(self, &done);) continue;
}

// Moves the cursor past the next comma. Returns false if there is none.
static bool try_next_comma(work* self) {
  jq_cursor* cursor = &self->reader->cursor;
  const char* comma = memchr(jq_cursor_rest(cursor).bytes, ',', jq_cursor_rest(cursor).length);
  if (comma) cursor->offset = comma + 1 - cursor->text.bytes;
  self->covered = here(self);
  return comma;
}

// Started at a wrong comma, the matcher soon meets a colon or a closing bracket, and tries again after that. So it
// climbs to the outermost array by itself. The entries that it makes on the way are at places where no reader stops.
static void run_elements(work* self, jq_text text, const jq_text_index* index) {
  jq_reader* reader = self->reader;
  reader->cursor = (jq_cursor){text};
  bool goes_on = try_next_comma(self) && jq_layout_reader_start(&reader->matching, reader->options.learner,
                                                                jq_cursor_rest(&reader->cursor), index);
  while (goes_on) {
    if (jq_run_matched_records(&self->scan->program, &self->feeder.host, reader) != JQ_FINISHED) {
      goes_on = take_back_failure(self);
    } else if (!jq_note_miss(&reader->matching, jq_cursor_rest(&reader->cursor).bytes)) {
      leave_gap_after(self, here(self));
      goes_on = jq_is_matching(&reader->matching) && try_next_comma(self);
    }
  }
  jq_layout_reader_stop(&reader->matching);
}

static void prepare_reader(jq_ahead* self, jq_reader_options reading) {
  if (self->has_reader && self->reader.options.learner != reading.learner) jq_ahead_free(self);
  if (!self->has_reader) jq_reader_init(&self->reader, reading);
  self->has_reader = true;
  self->reader.counts = (jq_reader_counts){0};
}

bool jq_work_ahead(jq_ahead* self, const jq_assignment* assignment, const jq_chunk* chunk, jq_text text,
                   jq_buffer* entries, jq_reader_counts* counts) {
  bool is_records = assignment->container == JQ_NULL;
  if (is_records && (!chunk->starts_line || chunk->problem.kind)) return false;
  prepare_reader(self, assignment->reading);
  jq_context outer = jq_this_thread;
  work run = {.reader = &self->reader, .scan = assignment->pipeline->scan, .entries = entries, .open_run = outer.runs};
  jq_feeder_init(&run.feeder, assignment->pipeline, true);
  run.feeder.file = chunk->file;
  if (assignment->container == JQ_OBJECT) run.feeder.host.member_key = member_key;
  if (is_stream(&run)) {
    run.feeder.host.output = output;
    run.feeder.host.print = print;
  }
  jq_budget budget = jq_pipeline_budget(assignment->pipeline, text.length);
  jq_set_budget(&budget);
  jq_this_thread.runs++;

  is_records ? run_records(&run, chunk) : run_elements(&run, text, chunk ? &chunk->index : NULL);

  jq_feeder_free(&run.feeder);
  // A value that an invariant or an index has kept must not go on borrowing the text.
  jq_lease_end(&self->reader.lease);
  counts->matched_records += self->reader.counts.matched_records;
  counts->native_records += self->reader.counts.native_records;
  counts->exact_bytes += self->reader.counts.exact_bytes;
  if (is_records && !jq_reader_is_between_chunks(&self->reader)) jq_ahead_free(self);
  if (!is_records) self->reader.cursor = (jq_cursor){{"", 0}};
  outer.fuel = jq_this_thread.fuel;
  jq_this_thread = outer;
  return budget.is_spent;
}

void jq_ahead_free(jq_ahead* self) {
  if (self->has_reader) jq_reader_free(&self->reader);
  self->has_reader = false;
}
