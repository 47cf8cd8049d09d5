#include "runtime/execution/loop/sources.h"

#include <stdlib.h>

#include "runtime/core/program/error.h"
#include "runtime/execution/loop/documents.h"
#include "runtime/execution/loop/inputs.h"
#include "runtime/execution/loop/messages.h"
#include "runtime/execution/loop/shortcuts.h"
#include "runtime/execution/operators/print.h"
#include "runtime/input/reader/document.h"

static jq_evaluator* owner_of(jq_query* query) { return (jq_evaluator*)((char*)query - offsetof(jq_evaluator, query)); }

// Reads a huge record, and runs the program for that on it. Gives JQ_INPUT_NOTHING_YET if it has gone well, and
// JQ_INPUT_RECORD if the program has failed.
static jq_input feed_document(jq_evaluator* self, jq_pipeline* pipeline, jq_value* value) {
  const jq_plan* plan = self->session->plan;
  int32_t document = pipeline->scan->plan->document;
  const jq_pipeline* earlier = self->query.pipelines;
  // Entries for records would be in the way.
  jq_withdraw_pipeline(self, self->assigned);
  jq_input input = jq_read_document(self, document, value);
  if (input == JQ_INPUT_RECORD &&
      jq_pipeline_feed(pipeline, plan->program(plan, plan->operators[document].fragment), *value))
    input = JQ_INPUT_NOTHING_YET;
  jq_free_pipelines(&self->query, earlier);
  return input == JQ_INPUT_PROBLEM ? JQ_INPUT_RECORD : input;
}

// Says that `pipeline` takes the records from here on. Other threads can start on them before this one has.
static void begin_feeding(jq_evaluator* self, jq_pipeline* pipeline) {
  self->feeding = pipeline->serial;
  if (jq_session_works_ahead(self->session) && self->reader->state == JQ_READER_EXHAUSTED)
    jq_assign_pipeline(self, pipeline, JQ_NULL);
}

// Feeds records up to the end of the input, a parse error or a failure, which is JQ_INPUT_RECORD.
static jq_input feed_records(jq_evaluator* self, jq_pipeline* pipeline, jq_value* value) {
  for (;;) {
    const jq_entry* entry = jq_take_shortcut(self, pipeline, JQ_NULL);
    if (entry && jq_pipeline_merge(pipeline, (jq_text){jq_entry_contents(entry), entry->size})) continue;
    if (entry) {
      jq_halt(0);
      return JQ_INPUT_RECORD;
    }
    jq_input input = jq_step_input(self, value);
    if (input == JQ_INPUT_NOTHING_YET && jq_is_in_document(self, pipeline->scan->plan->document)) {
      if ((input = feed_document(self, pipeline, value)) != JQ_INPUT_NOTHING_YET) return input;
    }
    if (input == JQ_INPUT_NOTHING_YET) continue;
    if (input != JQ_INPUT_RECORD || !jq_pipeline_feed(pipeline, &pipeline->scan->program, *value)) return input;
  }
}

static jq_input feed_all_records(jq_evaluator* self, jq_pipeline* pipeline, jq_value* value) {
  begin_feeding(self, pipeline);
  jq_input input = feed_records(self, pipeline, value);
  self->feeding = 0;
  jq_withdraw_pipeline(self, pipeline);
  return input;
}

static jq_value scan_inputs(jq_evaluator* self, jq_pipeline* pipeline, jq_value leading_rows) {
  jq_value value = jq_null();
  bool is_fed = true;
  for (uint32_t i = 0; is_fed && i < jq_size(leading_rows); i++)
    is_fed = jq_pipeline_feed(pipeline, &pipeline->scan->program, jq_array_get(leading_rows, (int32_t)i));
  jq_input input = is_fed ? feed_all_records(self, pipeline, &value) : JQ_INPUT_RECORD;
  if (input != JQ_INPUT_RECORD && !jq_is_failed(jq_input_for_program(self, input, value)))
    return jq_pipeline_finish(pipeline);
  jq_free_pipelines(&self->query, pipeline->earlier);
  return jq_failed();
}

jq_value jq_slurp_into_pipeline(jq_evaluator* self) {
  jq_pipeline* pipeline = jq_start_pipeline(self, self->session->slurping_scan, jq_empty_array());
  jq_value value = jq_null();
  jq_input input = feed_all_records(self, pipeline, &value);
  if (input == JQ_INPUT_ERROR) jq_report_parse_error(self, value);
  if (self->tally->stop) return jq_absent();
  // What follows the last line feed is a piece too.
  bool has_empty_piece = self->session->reading.syntax == JQ_SYNTAX_RAW && self->ends_in_line_feed;
  bool is_fed = input != JQ_INPUT_RECORD &&
                (!has_empty_piece || jq_pipeline_feed(pipeline, &pipeline->scan->program, jq_empty_string()));
  return is_fed ? jq_pipeline_finish(pipeline) : jq_failed();
}

// --report counts the events, which are not made for subtrees that are skipped.
static bool suits_input(const jq_session* session, const jq_operator* stream) {
  const jq_reader_options* reading = &session->reading;
  if (stream->depth == JQ_NONE) return jq_session_works_ahead(session);
  return reading->exact.stream && reading->syntax == JQ_SYNTAX_JSON && !reading->exact.seq && !reading->slurp &&
         !session->options->report_path;
}

// Frozen parameters are never freed, so a Stream that is given them again goes on in order.
static jq_row_stream* begin_stream(jq_evaluator* self, int32_t id, jq_value parameters) {
  const jq_plan* plan = self->session->plan;
  if (!self->streams) self->streams = jq_require_memory(calloc(plan->operator_count, sizeof *self->streams));
  jq_row_stream* stream = &self->streams[id];
  bool works_ahead = !stream->has_begun && suits_input(self->session, &plan->operators[id]) &&
                     !jq_has_nan(parameters) && plan->program(plan, plan->operators[id].fragment);
  stream->pipeline = works_ahead ? jq_start_pipeline(self, id, parameters) : NULL;
  stream->has_begun = true;
  if (works_ahead && jq_session_has_one_reader(self->session)) begin_feeding(self, stream->pipeline);
  return stream;
}

static jq_value scan(jq_host* host, int32_t id, jq_value relation, jq_value parameters) {
  jq_evaluator* self = (jq_evaluator*)host;
  const jq_operator* source = &self->session->plan->operators[id];
  if (source->sources & JQ_FROM_RELATION) return jq_scan_relation(&self->query, id, relation, parameters);
  if (source->kind == JQ_SCAN) return scan_inputs(self, jq_start_pipeline(self, id, parameters), relation);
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

static void free_document(jq_evaluator* self, jq_row_stream* stream) {
  if (!stream->document) return;
  stream->document->earlier = self->query.pipelines;
  self->query.pipelines = stream->document;
  jq_free_pipelines(&self->query, stream->document->earlier);
  stream->document = NULL;
}

// The rows of a huge record are gathered in a Spool, which lasts until the next such record.
static jq_value rows_of_document(jq_evaluator* self, int32_t id) {
  jq_row_stream* stream = &self->streams[id];
  free_document(self, stream);
  jq_pipeline* pipeline = jq_start_pipeline(self, id, jq_empty_array());
  jq_value value = jq_null();
  jq_input input = feed_document(self, pipeline, &value);
  self->query.pipelines = pipeline->earlier;
  stream->document = pipeline;
  if (input != JQ_INPUT_NOTHING_YET)
    return input == JQ_INPUT_RECORD ? jq_failed() : jq_input_for_program(self, input, value);
  jq_value handle = jq_pipeline_finish(pipeline);
  self->host.deferred_rows = jq_array_get(handle, 0);
  jq_release(handle);
  return jq_deferred();
}

// Where there is no entry, the program rebuilds one subtree from its events.
static jq_value next_subtree(jq_evaluator* self, jq_row_stream* stream, int32_t depth) {
  bool has_ended = stream->has_deferred && self->has_run_out;
  stream->has_deferred = self->has_run_out = false;
  if (has_ended) return jq_absent();
  while (stream->pipeline && jq_reach_next_element(self->reader, depth)) {
    const jq_entry* entry = jq_take_shortcut(self, stream->pipeline, JQ_ARRAY);
    if (!entry) break;
    jq_exact_reader_count_elements(self->reader->exact, entry->records);
    if (entry->rows > 0) return unpack_rows(self, entry);
  }
  self->reader->follows_comma = false;
  stream->has_deferred = true;
  return jq_deferred();
}

static jq_value next_row(jq_host* host, int32_t id) {
  jq_evaluator* self = (jq_evaluator*)host;
  bool has_begun = self->streams && self->streams[id].has_begun;
  jq_pipeline* pipeline =
      (JQ_LIKELY(has_begun) ? &self->streams[id] : begin_stream(self, id, jq_empty_array()))->pipeline;
  int32_t depth = self->session->plan->operators[id].depth;
  if (JQ_UNLIKELY(depth != JQ_NONE)) return next_subtree(self, &self->streams[id], depth);
  for (;;) {
    const jq_entry* entry = pipeline ? jq_take_shortcut(self, pipeline, JQ_NULL) : NULL;
    if (JQ_LIKELY(entry && entry->rows > 0)) return unpack_rows(self, entry);
    if (entry) continue;
    jq_value value = jq_null();
    jq_input input = jq_step_input(self, &value);
    if (input == JQ_INPUT_NOTHING_YET && pipeline && jq_is_in_document(self, pipeline->scan->plan->document))
      return rows_of_document(self, id);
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
  for (int32_t id = 0; self->streams && id < self->session->plan->operator_count; id++)
    free_document(self, &self->streams[id]);
  // Taking a large table apart takes time, for nothing if the process is about to end.
  if (JQ_USES_MALLOC || self->session->options->in_place) jq_free_pipelines(&self->query, NULL);
  jq_release(self->query.pins);
  jq_ahead_free(&self->ahead);
  jq_buffer_free(&self->own_entries);
  free(self->streams);
}
