#include "runtime/execution/loop/shortcuts.h"

// A program may turn from one pipeline to another at every record, and each search can cost a pass over the text.
enum { MOST_SEARCHES = 4 };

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

jq_assignment jq_assign_pipeline(jq_evaluator* self, jq_pipeline* pipeline, jq_kind container) {
  jq_assignment assignment = {pipeline, jq_session_reading_for(self->session, pipeline->scan, container), container};
  assign(self, assignment);
  return assignment;
}

void jq_find_entries(jq_evaluator* self, jq_pipeline* pipeline, jq_kind container) {
  jq_reader* reader = self->reader;
  const jq_chunk* chunk = reader->chunk;
  self->entries_for = pipeline->serial;
  self->entries = (jq_entries){0};
  if (self->searches == MOST_SEARCHES || (container == JQ_NULL && !jq_session_works_ahead(self->session))) return;
  self->searches++;
  jq_assignment assignment = jq_assign_pipeline(self, pipeline, container);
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
