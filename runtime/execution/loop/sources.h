// Feeding the input to pipelines: by the entries of work done in advance where there are any, and otherwise in order.
#pragma once

#include "runtime/execution/loop/evaluation.h"

JQ_BEGIN_C

// Sets up the evaluator's query, and the parts of its host that pipelines need.
void jq_init_sources(jq_evaluator* self);
void jq_free_sources(jq_evaluator* self);

// For --slurp: reads all of the input into the session's Scan, and returns the handle, or jq_absent() if it is invalid.
jq_value jq_slurp_into_pipeline(jq_evaluator* self);

JQ_END_C
