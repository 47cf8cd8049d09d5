#include "runtime/execution/loop/messages.h"

#include "runtime/command/terminal/hints.h"
#include "runtime/execution/loop/report.h"
#include "runtime/input/io/whole_file.h"

static jq_buffer* messages(const jq_evaluator* self) {
  return jq_transcript_messages(self->transcript, &self->session->sink);
}

static bool wants_hints(const jq_evaluator* self) { return !self->session->options->report_path && jq_wants_hints(); }

// Whether jq's message may be added to, because no script can be expecting exactly that.
static bool names_files(const jq_evaluator* self) { return wants_hints(self) || self->session->options->strict; }

// Consumes `message`.
static void say(jq_evaluator* self, jq_message_kind kind, jq_message* message) {
  jq_render_message(messages(self), self->session->options, kind, message);
  if (messages(self)->length >= self->flush_at || wants_hints(self)) jq_flush_results(self);
}

void jq_host_report(jq_host* host, jq_text text) {
  jq_evaluator* self = (jq_evaluator*)host;
  jq_message message = {0};
  jq_buffer_append(&message.text, text.bytes, text.length);
  jq_render_message(messages(self), self->session->options, JQ_MESSAGE_PROGRAM, &message);
  jq_flush_results(self);
}

void jq_report_problem(jq_evaluator* self) {
  const jq_chunk* chunk = self->reader->chunk;
  bool is_nameless = chunk->problem.kind == JQ_CANNOT_READ && !names_files(self);
  jq_message message = jq_problem_message(chunk->problem, is_nameless ? NULL : chunk->file);
  say(self, JQ_MESSAGE_BAD_FILE, &message);
  if (jq_problem_stops_reading(self->reader)) {
    jq_stop_run(self, JQ_STOPPED_BY_FILE, chunk->problem.kind == JQ_TRUNCATED ? JQ_EXIT_SYSTEM : JQ_EXIT_ERROR);
  } else if (jq_problem_is_damage(chunk->problem)) {
    self->tally->has_damaged_file = true;
  } else {
    self->tally->has_missed_file = true;
  }
}

void jq_report_repair(jq_evaluator* self) {
  jq_line_reference* repair = &self->reader->new_repair;
  jq_message message = {0};
  jq_describe_repair(&message, repair->file, repair->line);
  repair->file = NULL;
  self->tally->has_repair = true;
  say(self, JQ_MESSAGE_NOT_UTF8, &message);
}

// As in jq, a message ends at a NUL.
static void append_message(jq_buffer* out, jq_value message) {
  jq_text text = jq_string_text(&message);
  jq_buffer_append(out, text.bytes, strnlen(text.bytes, text.length));
}

static void annotate_parse_error(jq_evaluator* self, jq_message* out) {
  const jq_options* options = self->session->options;
  jq_cursor* cursor = &self->reader->cursor;
  if (names_files(self)) jq_locate_parse_error(out, jq_cursor_place(cursor));
  if (wants_hints(self) && !options->reading.seq) jq_explain_parse_error(&out->text, cursor);
}

// The exact reader gives a plain string, because a program can catch it. So its line number must be looked for.
static void append_parse_error(jq_evaluator* self, jq_message* out, jq_value error) {
  size_t start = out->text.length;
  append_message(&out->text, error);
  jq_buffer_push(&out->text, '\n');
  jq_message_mark_line(out, start, " at line ");
  annotate_parse_error(self, out);
}

static void append_position(jq_message* out, jq_reader* reader) {
  const char* file = jq_reader_file(reader);
  jq_buffer_print(&out->text, file ? file : "<unknown>");
  if (!file) return;
  jq_buffer_push(&out->text, ':');
  jq_message_add_line(out, jq_reader_line_number(reader));
}

void jq_report_error(jq_evaluator* self, jq_value error) {
  bool is_string = jq_is(error, JQ_STRING);
  bool is_from_reader = is_string && self->tally->has_parse_error && jq_string_hash(error) == self->parse_error;
  jq_message message = {0};
  jq_buffer* out = &message.text;
  jq_buffer_print(out, "jq: error (at ");
  append_position(&message, self->reader);
  jq_buffer_print(out, is_string ? "): " : ") (not a string): ");
  if (is_from_reader) {
    append_parse_error(self, &message, error);
  } else {
    (is_string ? append_message : jq_write_compact)(out, error);
    jq_buffer_push(out, '\n');
    if (wants_hints(self)) jq_point_at_expression(out, self->session->plan->source, jq_this_thread.error_span);
  }
  jq_this_thread.error_span = (jq_span){0};
  jq_release(error);
  say(self, is_from_reader ? JQ_MESSAGE_INVALID_JSON : JQ_MESSAGE_ERROR, &message);
}

void jq_report_parse_error(jq_evaluator* self, jq_value error) {
  bool is_ignored = self->session->options->reading.seq;
  jq_message message = {0};
  jq_buffer_print(&message.text, is_ignored ? "jq: ignoring parse error: " : "jq: parse error: ");
  append_parse_error(self, &message, error);
  jq_release(error);
  say(self, JQ_MESSAGE_INVALID_JSON, &message);
  self->tally->has_error = self->tally->has_parse_error = true;
  if (!is_ignored) jq_stop_run(self, JQ_STOPPED_BY_SYNTAX, JQ_EXIT_ERROR);
}
