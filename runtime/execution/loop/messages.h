// What an evaluator writes to standard error. Each message takes its place in the transcript, and is noted in the
// tally.
#pragma once

#include "runtime/execution/loop/evaluation.h"

JQ_BEGIN_C

// jq_host.report
void jq_host_report(jq_host* host, jq_text text);

// The problem of the reader's chunk, and its first bytes that were not UTF-8.
JQ_COLD void jq_report_problem(jq_evaluator* self);
JQ_COLD void jq_report_repair(jq_evaluator* self);

// An error that the program has not caught, and one from the reader. Each consumes its value.
JQ_COLD void jq_report_error(jq_evaluator* self, jq_value error);
JQ_COLD void jq_report_parse_error(jq_evaluator* self, jq_value error);

JQ_END_C
