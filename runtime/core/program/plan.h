// A plan: how a program uses its input.
//
// One pass of the compiler works it out (ir/plan), and the interpreter, the JIT and executables all hand it to the
// record loop. It holds only what analysis has proved, so the most cautious plan is right for any program.
#pragma once

#include "runtime/core/program/projection.h"

JQ_BEGIN_C

typedef struct jq_plan {
  // Whether the program calls `input` or `inputs`, so that records cannot be given to it independently.
  bool reads_input;
  // What it can observe of any value that comes in: as `.` at the start, or from `input` and `inputs`.
  jq_projection projection;

  // The rest is for a program that has a *stage*: a part that depends only on one record, which has been taken out into
  // a program of its own so that any thread can run it in advance. See runtime/execution/stages/stager.h.
  jq_projection staged_results;  // What this program can observe of them. Null if it has no stage.
  bool prints_staged_results;    // Whether they are simply its own results, so that the stage can print them.
  bool compares_identity;        // Whether it can tell two equal containers from one, as a path expression does.

  // For a *streamed* program: the keys that lead to the array whose elements it takes. Otherwise null.
  jq_value path;
} jq_plan;

JQ_END_C
