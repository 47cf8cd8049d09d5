// Taking records from the reader, and dealing with whatever else it meets.
#pragma once

#include "runtime/execution/loop/evaluation.h"

JQ_BEGIN_C

// The rest of jq_step_input: reports a repair or a file's problem, and refills an exhausted reader.
jq_input jq_get_past(jq_evaluator* self, jq_input input);

// Gives a record, a parse error, JQ_INPUT_EXHAUSTED if there is nothing more, or JQ_INPUT_NOTHING_YET if it has only
// reported something or fed the reader a new chunk.
static inline jq_input jq_step_input(jq_evaluator* self, jq_value* value) {
  jq_input input = jq_reader_next(self->reader, value);
  return JQ_LIKELY(input == JQ_INPUT_RECORD && !self->reader->new_repair.file) ? input : jq_get_past(self, input);
}

// What `input` gives for one of the first three of those.
jq_value jq_input_for_program(jq_evaluator* self, jq_input input, jq_value value);

// jq_host.input
jq_value jq_host_input(jq_host* host);

JQ_END_C
