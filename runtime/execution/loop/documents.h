// Reading a huge record as a *document*: a small skeleton, in which each huge container that the plan has a Scan for is
// replaced by the handle of that, each that is only printed by its text, and each that the program cannot observe by an
// empty one.
//
// The residual program runs only once the whole record has proved valid, and the last of two equal keys has won.
#pragma once

#include "runtime/execution/loop/evaluation.h"

JQ_BEGIN_C

// For a reader that has just been fed: whether it is in a huge record that is worth reading as `document`.
bool jq_is_in_document(jq_evaluator* self, int32_t document);

// Reads that record, and gives what jq_step_input would, but with the skeleton for a record. It gives JQ_INPUT_PROBLEM
// if a fragment has failed. Relations last until the pipelines are freed.
jq_input jq_read_document(jq_evaluator* self, int32_t document, jq_value* value);

JQ_END_C
