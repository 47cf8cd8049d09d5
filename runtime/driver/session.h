// One pass of a program over some files, into one sink. With --in-place there is one for each file.
#pragma once

#include "runtime/driver/driver.h"
#include "runtime/driver/sink.h"
#include "runtime/driver/tally.h"

JQ_BEGIN_C

typedef struct jq_session {
  // These do not change, so any thread may read them.
  const jq_program* program;
  const jq_options* options;
  jq_strings files;
  jq_reader_options reading;
  jq_style style;
  jq_style debug_style;
  jq_text ending;  // Of each result: at most one byte.
  bool is_unbuffered;

  // These belong to whichever thread has the turn to write.
  jq_sink sink;
  jq_tally tally;
  unsigned threads;
} jq_session;

// For programs to which each record can be given on its own. All threads read, filter and write.
void jq_run_in_parallel(jq_session* session);

// For the others. This thread filters, while others read ahead.
void jq_run_in_order(jq_session* session);

// Writes what is left, and the closing messages. Returns the exit status.
int jq_conclude(jq_session* session);

JQ_END_C
