#include "runtime/execution/loop/inputs.h"

#include "runtime/execution/loop/messages.h"

jq_input jq_get_past(jq_evaluator* self, jq_input input) {
  if (self->reader->new_repair.file) jq_report_repair(self);
  if (input == JQ_INPUT_RECORD || input == JQ_INPUT_ERROR) return input;
  if (input == JQ_INPUT_PROBLEM) jq_report_problem(self);
  if (self->tally->stop) return JQ_INPUT_EXHAUSTED;
  if (input != JQ_INPUT_EXHAUSTED) return JQ_INPUT_NOTHING_YET;
  self->entries_for = self->searches = 0;
  if (!self->refill(self)) return JQ_INPUT_EXHAUSTED;
  jq_text text = jq_chunk_text(self->reader->chunk);
  if (text.length > 0) self->ends_in_line_feed = text.bytes[text.length - 1] == '\n';
  return JQ_INPUT_NOTHING_YET;
}

jq_value jq_input_for_program(jq_evaluator* self, jq_input input, jq_value value) {
  if (JQ_LIKELY(input == JQ_INPUT_RECORD)) return value;
  if (input == JQ_INPUT_ERROR) {
    self->tally->has_parse_error = true;
    self->parse_error = jq_string_hash(value);
    return jq_raise(value);
  }
  self->has_run_out = true;
  return self->tally->stop ? jq_halt(0) : jq_absent();
}

jq_value jq_host_input(jq_host* host) {
  jq_evaluator* self = (jq_evaluator*)host;
  jq_value value = jq_null();
  jq_input input;
  while ((input = jq_step_input(self, &value)) == JQ_INPUT_NOTHING_YET) continue;
  return jq_input_for_program(self, input, value);
}
