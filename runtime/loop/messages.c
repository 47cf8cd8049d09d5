#include "runtime/loop/messages.h"

#include <inttypes.h>

#include "runtime/io/whole_file.h"
#include "runtime/terminal/hints.h"

static jq_buffer* messages(const jq_evaluator* self) {
  return jq_transcript_messages(self->transcript, &self->session->sink);
}

static void end_message(jq_evaluator* self) {
  if (messages(self)->length >= self->spill_at || jq_wants_hints()) jq_spill(self);
}

void jq_host_report(jq_host* host, jq_text text) {
  jq_evaluator* self = (jq_evaluator*)host;
  jq_buffer_append(messages(self), text.bytes, text.length);
  jq_spill(self);
}

void jq_report_problem(jq_evaluator* self) {
  const jq_chunk* chunk = self->reader->chunk;
  jq_buffer_print(messages(self), "jq: error: ");
  jq_describe_problem(messages(self), chunk->problem, chunk->file);
  jq_buffer_push(messages(self), '\n');
  end_message(self);
  if (jq_problem_ends_input(chunk->problem)) {
    jq_stop_run(self, JQ_STOPPED_BY_FILE, chunk->problem.kind == JQ_TRUNCATED ? JQ_EXIT_SYSTEM : JQ_EXIT_ERROR);
  } else {
    self->tally->has_missed_file = true;
  }
}

void jq_report_repair(jq_evaluator* self) {
  jq_line_reference* repair = &self->reader->new_repair;
  jq_describe_repair(messages(self), repair->file, repair->line);
  repair->file = NULL;
  self->tally->has_repair = true;
  end_message(self);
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

void jq_report_error(jq_evaluator* self, jq_value error) {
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

void jq_report_parse_error(jq_evaluator* self, jq_value message) {
  bool is_ignored = self->session->options->reading.seq;
  jq_buffer* out = messages(self);
  jq_buffer_print(out, is_ignored ? "jq: ignoring parse error: " : "jq: parse error: ");
  append_message(out, message);
  jq_buffer_push(out, '\n');
  annotate_parse_error(self);
  jq_release(message);
  end_message(self);
  self->tally->has_error = self->tally->has_parse_error = true;
  if (!is_ignored) jq_stop_run(self, JQ_STOPPED_BY_SYNTAX, JQ_EXIT_ERROR);
}
