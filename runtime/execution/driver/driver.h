// The top of the runtime: runs a program on the input that the options name, and writes its results.
#pragma once

#include "runtime/command/options/options.h"
#include "runtime/core/program/plan.h"

JQ_BEGIN_C

typedef struct jq_input_stats {
  uint64_t records;
  uint64_t matched_records;  // By a layout.
  uint64_t native_records;   // Those of them that native code has matched.
  uint64_t staged_records;
  uint64_t documents;
  uint64_t operators_run;  // A bit for each jq_operator_kind.
  uint64_t spilled_bytes;
  uint64_t condensed_bytes;
  uint64_t bytes;
  uint64_t fast_bytes;  // Those that the exact reader never saw.
  unsigned threads;
} jq_input_stats;

// Returns jq's exit status, once all output is written and no other thread runs the program. Call it inside
// jq_on_large_stack.
int jq_drive(const jq_plan* plan, const jq_options* options, jq_input_stats* stats);

// Writes the lines of --stats to standard error, each as `name: value`.
void jq_print_input_stats(const jq_input_stats* stats);

JQ_END_C
