#include "runtime/loop/evaluator.h"

#include <inttypes.h>

#include "runtime/io/whole_file.h"
#include "runtime/loop/matched_loop.h"
#include "runtime/program/error.h"
#include "runtime/terminal/hints.h"
#include "runtime/value/number.h"

// The first results are written soon, for `| head`, and later ones in large blocks.
enum { FIRST_SPILL = 4 << 10, LARGEST_SPILL = 256 << 10 };

__attribute__((noinline)) static void spill(jq_evaluator* self) {
  if (!self->spill(self)) self->is_unwanted = true;
  if (self->spill_step < LARGEST_SPILL) self->spill_step *= 2;
  self->spill_at = self->is_unwanted ? 0 : self->transcript->results.length + self->spill_step;
}

static jq_buffer* messages(const jq_evaluator* self) {
  return jq_transcript_messages(self->transcript, &self->session->sink);
}

static void end_message(jq_evaluator* self) {
  if (messages(self)->length >= self->spill_at || jq_wants_hints()) spill(self);
}

static void stop(jq_evaluator* self, jq_stop reason, int status) {
  self->tally->stop = reason;
  self->tally->stop_status = status;
}

// Lets a huge result out bit by bit.
static void drain(jq_buffer* results) {
  jq_evaluator* self = (jq_evaluator*)jq_this_thread.host;
  spill(self);
  if (results->length == 0) self->result_start = 0;
  results->drain = drain;
}

__attribute__((noinline)) static bool has_nul(jq_value value) {
  return jq_is(value, JQ_STRING) && memchr(jq_string_text(&value).bytes, '\0', jq_string_length(value));
}

// Consumes `result`.
JQ_COLD static jq_value refuse_nul(jq_value result) {
  jq_release(result);
  jq_this_thread.error_span = (jq_span){0};
  return jq_abandon(jq_string_from_c("Cannot dump a string containing NUL with --raw-output0 option"));
}

static inline jq_buffer* begin_result(jq_evaluator* self) {
  jq_buffer* out = &self->transcript->results;
  self->result_start = out->length;
  out->drain = drain;
  return out;
}

static inline jq_value end_result(jq_evaluator* self, jq_buffer* out, bool is_truthy) {
  out->drain = NULL;
  self->result_start = SIZE_MAX;
  if (self->result_run != jq_this_thread.runs) self->earlier_result = self->tally->last_result;
  self->result_run = jq_this_thread.runs;
  self->tally->last_result = is_truthy ? JQ_TRUTHY_RESULT : JQ_FALSY_RESULT;
  if (JQ_LIKELY(out->length < self->spill_at)) return jq_null();
  spill(self);
  return self->is_unwanted ? jq_halt(0) : jq_null();
}

static jq_value output(jq_host* host, jq_value result) {
  jq_evaluator* self = (jq_evaluator*)host;
  if (JQ_UNLIKELY(self->format.refuses_nul) && has_nul(result)) return refuse_nul(result);
  jq_buffer* out = begin_result(self);
  jq_write_result(out, result, &self->format);
  jq_release(result);
  return end_result(self, out, jq_is_truthy(result));
}

static jq_value print(jq_host* host, const jq_template* result) {
  jq_evaluator* self = (jq_evaluator*)host;
  jq_buffer* out = begin_result(self);
  jq_write_template(out, result, &self->format);
  return end_result(self, out, !jq_is_hole(result->skeleton) || jq_is_truthy(result->values[0]));
}

static void report(jq_host* host, jq_text text) {
  jq_evaluator* self = (jq_evaluator*)host;
  jq_buffer_append(messages(self), text.bytes, text.length);
  spill(self);
}

static void report_problem(jq_evaluator* self) {
  const jq_chunk* chunk = self->reader->chunk;
  jq_buffer_print(messages(self), "jq: error: ");
  jq_describe_problem(messages(self), chunk->problem, chunk->file);
  jq_buffer_push(messages(self), '\n');
  end_message(self);
  if (jq_problem_ends_input(chunk->problem)) {
    stop(self, JQ_STOPPED_BY_FILE, chunk->problem.kind == JQ_TRUNCATED ? JQ_EXIT_SYSTEM : JQ_EXIT_ERROR);
  } else {
    self->tally->has_missed_file = true;
  }
}

static void report_repair(jq_evaluator* self) {
  jq_line_reference* repair = &self->reader->new_repair;
  jq_describe_repair(messages(self), repair->file, repair->line);
  repair->file = NULL;
  self->tally->has_repair = true;
  end_message(self);
}

// Deals with whatever is not a record or a parse error. JQ_INPUT_EXHAUSTED then means that there is nothing more.
__attribute__((noinline)) static jq_input get_past(jq_evaluator* self, jq_input input, jq_value* value) {
  for (;; input = jq_reader_next(self->reader, value)) {
    if (self->reader->new_repair.file) report_repair(self);
    if (input == JQ_INPUT_RECORD || input == JQ_INPUT_ERROR) return input;
    if (input == JQ_INPUT_PROBLEM) report_problem(self);
    if (self->tally->stop || (input == JQ_INPUT_EXHAUSTED && !self->refill(self))) {
      return JQ_INPUT_EXHAUSTED;
    }
  }
}

static inline jq_input next_input(jq_evaluator* self, jq_value* value) {
  jq_input input = jq_reader_next(self->reader, value);
  return JQ_LIKELY(input == JQ_INPUT_RECORD && !self->reader->new_repair.file) ? input : get_past(self, input, value);
}

static jq_value input(jq_host* host) {
  jq_evaluator* self = (jq_evaluator*)host;
  jq_value value;
  jq_input input = next_input(self, &value);
  if (JQ_LIKELY(input == JQ_INPUT_RECORD)) return value;
  if (input == JQ_INPUT_ERROR) {
    self->tally->has_parse_error = true;
    self->parse_error = jq_string_hash(value);
    return jq_raise(value);
  }
  return self->tally->stop ? jq_halt(0) : jq_absent();
}

static jq_value filename(jq_host* host) {
  const char* file = jq_reader_file(((jq_evaluator*)host)->reader);
  return file ? jq_string_repaired(file, strlen(file)) : jq_null();
}

static jq_value line_number(jq_host* host) {
  return jq_number((double)jq_reader_line_number(((jq_evaluator*)host)->reader));
}

// As in jq, a message ends at a NUL.
static void append_message(jq_buffer* out, jq_value message) {
  jq_text text = jq_string_text(&message);
  jq_buffer_append(out, text.bytes, strnlen(text.bytes, text.length));
}

// Adds to jq's message, where no script can be expecting exactly that.
static void annotate_parse_error(jq_evaluator* self) {
  const jq_options* options = self->session->options;
  jq_cursor* cursor = &self->reader->cursor;
  if (jq_wants_hints() || options->strict) jq_locate_parse_error(messages(self), jq_cursor_place(cursor));
  if (jq_wants_hints() && !options->reading.seq) jq_explain_parse_error(messages(self), cursor);
}

JQ_COLD static void report_error(jq_evaluator* self, jq_value error) {
  jq_buffer* out = messages(self);
  const char* file = jq_reader_file(self->reader);
  if (file) {
    jq_buffer_printf(out, "jq: error (at %s:%" PRIu64 ")", file, jq_reader_line_number(self->reader));
  } else {
    jq_buffer_print(out, "jq: error (at <unknown>)");
  }
  bool is_string = jq_is(error, JQ_STRING);
  jq_buffer_print(out, is_string ? ": " : " (not a string): ");
  (is_string ? append_message : jq_write_compact)(out, error);
  jq_buffer_push(out, '\n');
  if (is_string && self->tally->has_parse_error && jq_string_hash(error) == self->parse_error) {
    annotate_parse_error(self);
  } else if (jq_wants_hints()) {
    jq_point_at_expression(out, self->session->program->source, jq_this_thread.error_span);
  }
  jq_this_thread.error_span = (jq_span){0};
  jq_release(error);
  end_message(self);
}

JQ_COLD static void report_parse_error(jq_evaluator* self, jq_value message) {
  bool is_ignored = self->session->options->reading.seq;
  jq_buffer* out = messages(self);
  jq_buffer_print(out, is_ignored ? "jq: ignoring parse error: " : "jq: parse error: ");
  append_message(out, message);
  jq_buffer_push(out, '\n');
  annotate_parse_error(self);
  jq_release(message);
  end_message(self);
  self->tally->has_error = self->tally->has_parse_error = true;
  if (!is_ignored) stop(self, JQ_STOPPED_BY_SYNTAX, JQ_EXIT_ERROR);
}

// Takes the outcome of the latest run of the program.
static inline void conclude_run(jq_evaluator* self, jq_outcome outcome) {
  jq_tally* tally = self->tally;
  if (JQ_LIKELY(outcome == JQ_FINISHED)) {
    tally->last_record = JQ_RECORD_FINISHED;
  } else if (outcome == JQ_RAISED) {
    tally->last_record = JQ_RECORD_RAISED;
    if (self->result_run == jq_this_thread.runs) tally->last_result = self->earlier_result;
    tally->has_error = true;
    report_error(self, jq_take_error());
  } else if (!tally->stop) {
    stop(self, JQ_STOPPED_BY_HALT, jq_this_thread.halt_status);
  }
}

static inline void evaluate(jq_evaluator* self, jq_value record) {
  conclude_run(self, jq_run(self->session->program, &self->host, record));
}

static void evaluate_matched(jq_evaluator* self) {
  uint64_t runs = jq_this_thread.runs;
  jq_outcome outcome = jq_run_matched_records(self->session->program, &self->host, self->reader);
  if (jq_this_thread.runs != runs) conclude_run(self, outcome);
}

static void take_counts(jq_evaluator* self) {
  jq_tally_add_counts(self->tally, &self->reader->counts);
  self->reader->counts = (jq_reader_counts){0};
}

void jq_evaluate_records(jq_evaluator* self) {
  self->is_unwanted = false;
  self->spill_at = self->spill_step;
  bool has_loop = !jq_session_is_in_order(self->session);
  while (!self->tally->stop && !self->is_unwanted) {
    if (has_loop && self->reader->state == JQ_READER_MATCHING) {
      evaluate_matched(self);
      continue;
    }
    jq_value value;
    jq_input input = next_input(self, &value);
    if (input == JQ_INPUT_EXHAUSTED) break;
    if (JQ_LIKELY(input == JQ_INPUT_RECORD)) {
      evaluate(self, value);
    } else {
      report_parse_error(self, value);
    }
  }
  take_counts(self);
}

void jq_evaluate_null(jq_evaluator* self) {
  evaluate(self, jq_null());
  take_counts(self);
}

void jq_evaluator_interrupt(jq_evaluator* self) {
  if (self->result_start < self->transcript->results.length) self->transcript->results.length = self->result_start;
}

void jq_evaluator_init(jq_evaluator* self, const jq_session* session) {
  self->host = (jq_host){output,
                         input,
                         report,
                         filename,
                         line_number,
                         &session->debug_style,
                         session->format.takes_templates ? print : NULL};
  self->format = session->format;
  self->session = session;
  self->spill_at = self->spill_step = session->is_unbuffered ? 0 : FIRST_SPILL;
  self->result_start = SIZE_MAX;
}
