#include "runtime/execution/loop/streaming.h"

#include "runtime/execution/loop/inputs.h"
#include "runtime/execution/loop/messages.h"
#include "runtime/execution/loop/shortcuts.h"
#include "runtime/input/reader/document.h"

const jq_staging* jq_start_document(jq_evaluator* self) {
  size_t size = jq_unfinished_record_size(self->reader);
  if (JQ_LIKELY(size < self->smallest_document)) return NULL;
  const jq_staging* staging = jq_session_document_staging(self->session);
  jq_value path = staging ? staging->program->plan.path : jq_null();
  if (!staging || !(self->session->options->forces_documents || jq_has_small_elements(self->reader, path))) {
    // Looking again only at larger ones keeps the time that it takes a small share.
    self->smallest_document = 2 * size;
    return NULL;
  }
  jq_begin_document(self->reader, path);
  return staging;
}

static bool has_array_at(jq_value value, jq_value path) {
  for (uint32_t i = 0; i < jq_size(path); i++) {
    const jq_value* child = jq_is(value, JQ_OBJECT) ? jq_object_find(value, jq_array_items(path)[i]) : NULL;
    if (!child) return false;
    value = *child;
  }
  return jq_is(value, JQ_ARRAY);
}

static void release_results(jq_evaluator* self) {
  jq_direct_results(self, &self->transcript->results);
  for (uint64_t offset = 0; !self->is_unwanted && jq_hold_read(&self->hold, &offset, self->results);) jq_spill(self);
  jq_hold_free(&self->hold);
  self->stream = JQ_STREAM_COMPLETE;
}

// One step of reading, which gives whatever the reader does, or ends the stream.
static jq_input step(jq_evaluator* self, jq_value* value) {
  bool is_slurp = self->session->is_streamed;
  jq_input input = jq_step_input(self, value);
  if (input == JQ_INPUT_ERROR) jq_report_parse_error(self, *value);
  if (self->tally->stop || (input == JQ_INPUT_EXHAUSTED && !is_slurp)) {
    self->stream = JQ_STREAM_BROKEN;
  } else if (input == JQ_INPUT_EXHAUSTED) {
    release_results(self);
  } else if (input == JQ_INPUT_RECORD && (is_slurp || self->reader->is_in_document)) {
    return input;
  } else if (input == JQ_INPUT_RECORD && has_array_at(*value, self->staging->program->plan.path)) {
    jq_release(*value);
    release_results(self);
  } else if (input == JQ_INPUT_RECORD) {
    self->replacement = *value;
    self->stream = JQ_STREAM_REPLACED;
  }
  return JQ_INPUT_NOTHING_YET;
}

// Reads on to the end of the input, or to the next array at the path, and drops any elements.
static void pass_rest(jq_evaluator* self) {
  while (self->stream == JQ_STREAM_OPEN) {
    jq_value value;
    if (jq_take_shortcut(self) || step(self, &value) != JQ_INPUT_RECORD) continue;
    if (jq_same_bits(value, jq_array_opened())) self->stream = JQ_STREAM_REOPENED;
    jq_release(value);
  }
}

jq_input jq_step_stream(jq_evaluator* self, jq_value* element) {
  jq_input input = self->stream == JQ_STREAM_OPEN ? step(self, element) : JQ_INPUT_NOTHING_YET;
  if (input == JQ_INPUT_RECORD && jq_same_bits(*element, jq_array_closed())) pass_rest(self);
  return self->stream == JQ_STREAM_OPEN ? input : JQ_INPUT_EXHAUSTED;
}

// Runs the program on the elements that come next. What it has done counts only if the stream is then complete.
static jq_outcome attempt(jq_evaluator* self) {
  jq_verdict earlier_result = self->tally->last_result;
  self->stream = JQ_STREAM_OPEN;
  jq_direct_results(self, &self->hold.latest);
  jq_outcome outcome = jq_run(self->staging->program, &self->host, jq_null());

  // It may have failed, or had enough, before the end.
  jq_span span = jq_this_thread.error_span;
  jq_value error = jq_take_error();
  pass_rest(self);
  if (self->stream == JQ_STREAM_COMPLETE) {
    if (outcome == JQ_RAISED) jq_raise(error);
    jq_this_thread.error_span = span;
    return outcome;
  }
  jq_release(error);
  jq_hold_free(&self->hold);
  jq_direct_results(self, &self->transcript->results);
  self->tally->last_result = earlier_result;
  return outcome;
}

// Goes to the first array at the path, if there is one.
static void enter_document(jq_evaluator* self) {
  self->set_staging(self, self->staging);
  self->reader->counts.documents++;
  self->stream = JQ_STREAM_OPEN;
  pass_rest(self);
}

bool jq_run_streamed(jq_evaluator* self, const jq_staging* staging, jq_outcome* outcome) {
  bool is_document = !self->session->is_streamed;
  jq_reader_counts earlier = self->reader->counts;
  self->staging = staging;
  self->has_entries = false;
  self->stream = JQ_STREAM_REOPENED;
  if (is_document) enter_document(self);
  while (self->stream == JQ_STREAM_REOPENED) *outcome = attempt(self);

  bool is_valid = self->stream != JQ_STREAM_BROKEN, is_replaced = self->stream == JQ_STREAM_REPLACED;
  self->stream = JQ_NOT_STREAMING;
  if (!is_document) return is_valid;
  self->set_staging(self, self->staging = NULL);
  // A document is one record, and not one that has matched.
  self->reader->counts.records = earlier.records + is_valid;
  self->reader->counts.matched_records = earlier.matched_records;
  self->reader->counts.native_records = earlier.native_records;
  if (is_replaced) *outcome = jq_run(self->session->program, &self->host, self->replacement);
  return is_valid;
}
