// Runs the program on the records of a reader, and writes what it does to a transcript.
#pragma once

#include "runtime/execution/loop/evaluation.h"

JQ_BEGIN_C

// Sets the host and the private fields.
void jq_evaluator_init(jq_evaluator* self, const jq_session* session);
void jq_evaluator_free(jq_evaluator* self);

// Runs the program on each record until there are no more, or the tally says to stop.
void jq_evaluate_records(jq_evaluator* self);

// Runs it once, for --null-input.
void jq_evaluate_null(jq_evaluator* self);

// For a fatal error: drops a result that is only partly written.
void jq_evaluator_interrupt(jq_evaluator* self);

JQ_END_C
