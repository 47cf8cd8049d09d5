// Running a streamed program: one that takes the elements of a document, or what --slurp would gather, one by one.
//
// jq would read the whole of that input first, and print nothing if it were invalid, or if a later member had the same
// key. So results are held back until the input has ended, and thrown away if it ends otherwise than was assumed.
#pragma once

#include "runtime/execution/loop/evaluation.h"

JQ_BEGIN_C

// For a reader that has just been fed: if it is in a huge record that can be streamed, starts on that as a document,
// and returns what to run. Otherwise NULL.
const jq_staging* jq_start_document(jq_evaluator* self);

// Reads the whole of the input, and sets `*outcome` as jq_run would for it. Returns false if it was invalid.
bool jq_run_streamed(jq_evaluator* self, const jq_staging* staging, jq_outcome* outcome);

// The next element of an open stream that has no shortcut, JQ_INPUT_NOTHING_YET, or JQ_INPUT_EXHAUSTED after the last.
// The rest of the input has then been read, and the state of the stream says how it has ended.
jq_input jq_step_stream(jq_evaluator* self, jq_value* element);

JQ_END_C
