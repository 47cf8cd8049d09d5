#include "runtime/execution/loop/sources.h"

#include <stdlib.h>

#include "runtime/core/program/error.h"
#include "runtime/execution/loop/inputs.h"
#include "runtime/execution/loop/messages.h"
#include "runtime/execution/operators/print.h"

// A program may turn from one pipeline to another at every record, and each search can cost a pass over the text.
enum { MOST_SEARCHES = 4 };

static jq_evaluator* owner_of(jq_query* query) { return (jq_evaluator*)((char*)query - offsetof(jq_evaluator, query)); }

static void assign(jq_evaluator* self, jq_assignment assignment) {
  jq_pipeline* earlier = self->assigned;
  if (earlier == assignment.pipeline) return;
  if (earlier) __atomic_store_n(&earlier->is_cancelled, true, __ATOMIC_RELAXED);
  self->assign(self, assignment);
  if (earlier) __atomic_store_n(&earlier->is_cancelled, false, __ATOMIC_RELAXED);
  self->assigned = assignment.pipeline;
}

void jq_withdraw_pipeline(jq_evaluator* self, const jq_pipeline* pipeline) {
  if (self->assigned == pipeline) assign(self, (jq_assignment){0});
}

static jq_entries entries_in(const jq_buffer* entries, size_t origin) {
  return (jq_entries){entries->bytes, entries->length ? entries->bytes + entries->length : entries->bytes, origin};
}

static jq_assignment assignment_for(const jq_evaluator* self, jq_pipeline* pipeline, jq_kind container) {
  return (jq_assignment){pipeline, jq_session_reading_for(self->session, pipeline->scan, container), container};
}

void jq_find_entries(jq_evaluator* self, jq_pipeline* pipeline, jq_kind container) {
  jq_reader* reader = self->reader;
  const jq_chunk* chunk = reader->chunk;
  self->entries_for = pipeline->serial;
  self->entries = (jq_entries){0};
  if (self->searches == MOST_SEARCHES || !jq_session_works_ahead(self->session)) return;
  self->searches++;
  jq_assignment assignment = assignment_for(self, pipeline, container);
  assign(self, assignment);
  size_t origin = reader->cursor.text.length - chunk->text.length;
  bool is_past_budget = chunk->is_past_budget;
  if (chunk->entries_for == pipeline->serial) {
    reader->counts.matched_records += chunk->scan.matched_records;
    reader->counts.native_records += chunk->scan.native_records;
    reader->counts.exact_bytes += chunk->scan.exact_bytes;
    self->entries = entries_in(&chunk->entries, origin);
  } else {
    if (container != JQ_NULL) origin = reader->cursor.offset - (reader->cursor.offset > 0);
    jq_text text = jq_cursor_between(&reader->cursor, origin, reader->cursor.text.length);
    self->own_entries.length = 0;
    is_past_budget = jq_work_ahead(&self->ahead, &assignment, chunk, text, &self->own_entries, &reader->counts);
    self->entries = entries_in(&self->own_entries, origin);
  }
  if (is_past_budget) jq_raise_budget(pipeline);
}

jq_pipeline* jq_start_pipeline(jq_evaluator* self, int32_t scan, jq_value parameters) {
  if (!self->query.account.limit) self->query.account.limit = self->session->memory_limit(self->session->options);
  jq_explain_collect(self->session->plan, scan);
  return jq_pipeline_new(&self->query, scan, parameters);
}

// Feeds records up to the end of the input, a parse error or a failure, which is JQ_INPUT_RECORD.
static jq_input feed_records(jq_evaluator* self, jq_pipeline* pipeline, jq_value* value) {
  // Other threads can start on the next chunks before this one has been read.
  if (jq_session_works_ahead(self->session) && self->reader->state == JQ_READER_EXHAUSTED)
    assign(self, assignment_for(self, pipeline, JQ_NULL));
  for (;;) {
    const jq_entry* entry = jq_take_shortcut(self, pipeline, JQ_NULL);
    if (entry && jq_pipeline_merge(pipeline, (jq_text){jq_entry_contents(entry), entry->size})) continue;
    if (entry) {
      jq_halt(0);
      return JQ_INPUT_RECORD;
    }
    jq_input input = jq_step_input(self, value);
    if (input == JQ_INPUT_NOTHING_YET) continue;
    if (input != JQ_INPUT_RECORD || !jq_pipeline_feed(pipeline, &pipeline->scan->program, *value)) return input;
  }
}

static jq_value scan_inputs(jq_evaluator* self, jq_pipeline* pipeline) {
  jq_value value = jq_null();
  jq_input input = feed_records(self, pipeline, &value);
  jq_withdraw_pipeline(self, pipeline);
  if (input != JQ_INPUT_RECORD && !jq_is_failed(jq_input_for_program(self, input, value)))
    return jq_pipeline_finish(pipeline);
  if (pipeline->earlier) jq_free_pipelines(&self->query, pipeline->earlier);
  return jq_failed();
}

jq_value jq_slurp_into_pipeline(jq_evaluator* self) {
  jq_pipeline* pipeline = jq_start_pipeline(self, self->session->slurping_scan, jq_empty_array());
  jq_value value = jq_null();
  jq_input input = feed_records(self, pipeline, &value);
  jq_withdraw_pipeline(self, pipeline);
  if (input == JQ_INPUT_ERROR) jq_report_parse_error(self, value);
  if (self->tally->stop) return jq_absent();
  // What follows the last line feed is a piece too.
  bool has_empty_piece = self->session->reading.syntax == JQ_SYNTAX_RAW && self->ends_in_line_feed;
  bool is_fed = input != JQ_INPUT_RECORD &&
                (!has_empty_piece || jq_pipeline_feed(pipeline, &pipeline->scan->program, jq_empty_string()));
  return is_fed ? jq_pipeline_finish(pipeline) : jq_failed();
}

// Frozen parameters are never freed, so a Stream that is given them again goes on in order.
static jq_row_stream* begin_stream(jq_evaluator* self, int32_t id, jq_value parameters) {
  const jq_plan* plan = self->session->plan;
  if (!self->streams) self->streams = jq_require_memory(calloc(plan->operator_count, sizeof *self->streams));
  jq_row_stream* stream = &self->streams[id];
  bool works_ahead = !stream->has_begun && jq_session_works_ahead(self->session) && !jq_has_nan(parameters) &&
                     plan->program(plan, plan->operators[id].fragment);
  *stream = (jq_row_stream){works_ahead ? jq_start_pipeline(self, id, parameters) : NULL, true};
  return stream;
}

static jq_value scan(jq_host* host, int32_t id, jq_value relation, jq_value parameters) {
  jq_evaluator* self = (jq_evaluator*)host;
  const jq_operator* source = &self->session->plan->operators[id];
  if (source->sources & JQ_FROM_RELATION) return jq_scan_relation(&self->query, id, relation, parameters);
  if (source->kind == JQ_SCAN) return scan_inputs(self, jq_start_pipeline(self, id, parameters));
  begin_stream(self, id, parameters);
  return jq_empty_array();
}

static inline jq_value unpack_rows(jq_evaluator* self, const jq_entry* entry) {
  const char* next = jq_entry_contents(entry);
  jq_value row = jq_unpack(&next, NULL);
  if (JQ_LIKELY(entry->rows == 1)) return row;
  jq_value rows = jq_array_push(jq_array_with_capacity(entry->rows), row);
  while (jq_size(rows) < entry->rows) rows = jq_array_push(rows, jq_unpack(&next, NULL));
  self->host.deferred_rows = rows;
  return jq_deferred();
}

static jq_value next_row(jq_host* host, int32_t id) {
  jq_evaluator* self = (jq_evaluator*)host;
  bool has_begun = self->streams && self->streams[id].has_begun;
  jq_pipeline* pipeline =
      (JQ_LIKELY(has_begun) ? &self->streams[id] : begin_stream(self, id, jq_empty_array()))->pipeline;
  for (;;) {
    const jq_entry* entry = pipeline ? jq_take_shortcut(self, pipeline, JQ_NULL) : NULL;
    if (JQ_LIKELY(entry && entry->rows > 0)) return unpack_rows(self, entry);
    if (entry) continue;
    jq_value value = jq_null();
    jq_input input = jq_step_input(self, &value);
    if (input == JQ_INPUT_NOTHING_YET) continue;
    if (input != JQ_INPUT_RECORD) return jq_input_for_program(self, input, value);
    self->host.deferred_record = value;
    return jq_deferred();
  }
}

static jq_value emit(jq_host* host, jq_value text) { return jq_emit_text(&((jq_evaluator*)host)->query, text); }

static void share(jq_query* query, jq_task* task) { owner_of(query)->share(owner_of(query), task); }

static bool write_results(jq_query* query, jq_text results, bool ends_truthy) {
  jq_evaluator* self = owner_of(query);
  jq_buffer_append(self->results, results.bytes, results.length);
  return jq_count_result(self, ends_truthy);
}

static const char* file_name(jq_query* query) { return jq_reader_file(owner_of(query)->reader); }

void jq_init_sources(jq_evaluator* self) {
  const jq_session* session = self->session;
  self->query = (jq_query){session->plan, session->options, &session->format,        share,
                           write_results, file_name,        .pins = jq_empty_array()};
  self->host.scan = scan;
  self->host.next_row = next_row;
  self->host.emit = emit;
}

void jq_free_sources(jq_evaluator* self) {
  // Taking a large table apart takes time, for nothing if the process is about to end.
  if (JQ_USES_MALLOC || self->session->options->in_place) jq_free_pipelines(&self->query, NULL);
  jq_ahead_free(&self->ahead);
  jq_buffer_free(&self->own_entries);
  free(self->streams);
}
