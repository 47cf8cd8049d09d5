#include "runtime/execution/loop/evaluator.h"

#include "runtime/core/program/error.h"
#include "runtime/core/value/number.h"
#include "runtime/execution/loop/inputs.h"
#include "runtime/execution/loop/messages.h"
#include "runtime/input/reader/json_records.h"
#include "runtime/input/reader/matched_loop.h"
#include "runtime/input/reader/salvager.h"

#include "runtime/library/ops/construct.h"

#include "runtime/execution/loop/documents.h"
#include "runtime/execution/loop/sources.h"

enum { FIRST_FLUSH = 4 << 10 };

// Lets a huge result out bit by bit.
static void drain(jq_buffer* results) {
  jq_evaluator* self = (jq_evaluator*)jq_this_thread.host;
  jq_flush_results(self);
  if (results->length == 0) self->result_start = 0;
  results->drain = drain;
}

// Consumes `result`.
JQ_COLD static jq_value refuse(jq_value result, const jq_result_format* format) {
  jq_value message = jq_refusal(result, format);
  jq_release(result);
  jq_this_thread.error_span = (jq_span){0};
  return jq_abandon(message);
}

static inline jq_buffer* begin_result(jq_evaluator* self) {
  jq_buffer* out = self->results;
  self->result_start = out->length;
  out->drain = drain;
  return out;
}

static inline jq_value end_result(jq_evaluator* self, jq_buffer* out, bool is_truthy) {
  out->drain = NULL;
  self->result_start = SIZE_MAX;
  return JQ_LIKELY(jq_count_result(self, is_truthy)) ? jq_null() : jq_halt(0);
}

static jq_value output(jq_host* host, jq_value result) {
  jq_evaluator* self = (jq_evaluator*)host;
  if (jq_is_refused(result, &self->format)) return refuse(result, &self->format);
  jq_buffer* out = begin_result(self);
  jq_write_result(out, result, &self->format);
  jq_release(result);
  return end_result(self, out, jq_is_truthy(result));
}

static jq_value print(jq_host* host, const jq_template* result) {
  jq_evaluator* self = (jq_evaluator*)host;
  if (jq_must_build(result, &self->format)) return output(host, jq_build_template(result));
  jq_buffer* out = begin_result(self);
  jq_write_template(out, result, &self->format);
  return end_result(self, out, jq_template_is_truthy(result));
}

static jq_value filename(jq_host* host) { return jq_file_name_value(jq_reader_file(((jq_evaluator*)host)->reader)); }

static jq_value line_number(jq_host* host) {
  return jq_number((double)jq_reader_line_number(((jq_evaluator*)host)->reader));
}

static jq_value prefix(jq_host* host) { return jq_reader_prefix(((jq_evaluator*)host)->reader); }

// Takes the outcome of the latest run of the program.
static inline void conclude_run(jq_evaluator* self, jq_outcome outcome) {
  jq_tally* tally = self->tally;
  if (JQ_LIKELY(outcome == JQ_FINISHED)) {
    tally->last_record = JQ_RECORD_FINISHED;
  } else if (outcome == JQ_RAISED) {
    tally->last_record = JQ_RECORD_RAISED;
    if (self->result_run == jq_this_thread.runs) tally->last_result = self->earlier_result;
    tally->has_error = true;
    jq_report_error(self, jq_take_error());
  } else if (!tally->stop) {
    jq_stop_run(self, JQ_STOPPED_BY_HALT, jq_this_thread.halt_status);
  }
}

static inline void evaluate(jq_evaluator* self, jq_value record) {
  conclude_run(self, jq_run(self->session->program, &self->host, record));
}

static void evaluate_matched(jq_evaluator* self) {
  uint64_t runs = jq_this_thread.runs;
  jq_outcome outcome = jq_run_matched_records(self->session->program, &self->host, self->reader);
  if (jq_this_thread.runs != runs) conclude_run(self, outcome);
  if (outcome == JQ_FINISHED) jq_recover_from_miss(self->reader);
}

// Consumes `input`, which has handles in it, or is jq_failed() for a pipeline that has failed.
static void evaluate_residual(jq_evaluator* self, jq_value input) {
  const jq_plan* plan = self->session->plan;
  const jq_program* residual = plan->program(plan, plan->operators[plan->document].fragment);
  conclude_run(self, jq_is_failed(input) ? jq_end_run(&jq_this_thread, input) : jq_run(residual, &self->host, input));
}

static void evaluate_document(jq_evaluator* self) {
  jq_value value = jq_null();
  jq_input input = jq_read_document(self, self->session->plan->document, &value);
  if (input == JQ_INPUT_RECORD) evaluate_residual(self, value);
  if (input == JQ_INPUT_ERROR) jq_report_parse_error(self, value);
  if (input == JQ_INPUT_PROBLEM) {
    // The rest of the record cannot be read as records.
    evaluate_residual(self, jq_failed());
    jq_stop_run(self, JQ_STOPPED_BY_HALT, JQ_EXIT_ERROR);
  }
  jq_free_pipelines(&self->query, NULL);
  jq_set_slot(&self->query.pins, jq_empty_array());
}

static void finish(jq_evaluator* self) {
  if (self->assigned) __atomic_store_n(&self->assigned->is_cancelled, true, __ATOMIC_RELAXED);
  jq_tally_add_counts(self->tally, &self->reader->counts);
  self->reader->counts = (jq_reader_counts){0};
  self->tally->operators_run |= self->query.kinds_run;
  self->tally->spilled_bytes += self->query.account.spilled;
  self->query.account.spilled = 0;
}

// Evaluates the next record or records, or does one other step of reading. Returns false if there are no more.
static inline bool evaluate_next(jq_evaluator* self, bool is_independent) {
  if (is_independent && self->reader->state == JQ_READER_MATCHING) {
    evaluate_matched(self);
    return true;
  }
  jq_value value;
  jq_input input = jq_step_input(self, &value);
  if (JQ_LIKELY(input == JQ_INPUT_RECORD)) {
    evaluate(self, value);
  } else if (input == JQ_INPUT_ERROR) {
    jq_report_parse_error(self, value);
  } else if (input == JQ_INPUT_NOTHING_YET && is_independent) {
    if (jq_is_in_document(self, self->session->plan->document)) evaluate_document(self);
  }
  return input != JQ_INPUT_EXHAUSTED;
}

void jq_evaluate_records(jq_evaluator* self) {
  self->is_unwanted = false;
  self->flush_at = self->flush_step;
  if (self->session->slurping_scan != JQ_NONE) {
    jq_value handle = jq_slurp_into_pipeline(self);
    if (!jq_is_absent(handle)) evaluate_residual(self, handle);
  } else {
    bool is_independent = !jq_session_is_in_order(self->session);
    while (!self->tally->stop && !self->is_unwanted && evaluate_next(self, is_independent)) continue;
  }
  finish(self);
}

void jq_evaluate_null(jq_evaluator* self) {
  evaluate(self, jq_null());
  finish(self);
}

void jq_evaluator_interrupt(jq_evaluator* self) {
  if (self->result_start < self->results->length) self->results->length = self->result_start;
}

void jq_evaluator_init(jq_evaluator* self, const jq_session* session) {
  self->host = (jq_host){.output = output,
                         .input = jq_host_input,
                         .report = jq_host_report,
                         .filename = filename,
                         .line_number = line_number,
                         .prefix = prefix,
                         .debug_style = &session->debug_style,
                         .print = session->format.takes_templates ? print : NULL};
  self->results = &self->transcript->results;

  self->smallest_document = session->options->smallest_document;
  self->format = session->format;
  self->session = session;
  self->flush_at = self->flush_step = session->is_unbuffered ? 0 : FIRST_FLUSH;
  self->result_start = SIZE_MAX;
  jq_init_sources(self);
}

void jq_evaluator_free(jq_evaluator* self) { jq_free_sources(self); }
