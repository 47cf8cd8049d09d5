// A plan: how a program uses its input.
//
// One pass of the compiler works it out (ir/plan), and the interpreter, the JIT and executables all hand it to the
// record loop. It holds only what analysis has proved, so the most cautious plan is right for any program.
#pragma once

#include "runtime/layout/projection.h"

JQ_BEGIN_C

typedef struct jq_plan {
  // Whether the program calls `input` or `inputs`, so that records cannot be given to it independently.
  bool reads_input;
  // What it can observe of any value that comes in: as `.` at the start, or from `input` and `inputs`.
  jq_projection projection;
} jq_plan;

JQ_END_C
