// One pass of a program over some files, into one sink. With --in-place there is one for each file.
#pragma once

#include "runtime/loop/tally.h"
#include "runtime/output/results.h"
#include "runtime/output/sink.h"
#include "runtime/program/program.h"

JQ_BEGIN_C

typedef struct jq_session {
  // These do not change, so any thread may read them.
  const jq_program* program;
  const jq_options* options;
  jq_strings files;
  jq_reader_options reading;
  jq_result_format format;
  jq_style debug_style;
  bool is_unbuffered;

  // These belong to whichever thread has the turn to write.
  jq_sink sink;
  jq_tally tally;
  unsigned threads;
} jq_session;

// A session on all the files of `options`, into standard output. It borrows its arguments.
jq_session jq_session_new(const jq_program* program, const jq_options* options, jq_progress* progress);

// A learner for the records of such sessions, or NULL if the options leave it nothing to learn.
jq_learner* jq_session_new_learner(const jq_session* session);

// Whether the records cannot be filtered independently, so that one thread must take them all in order.
bool jq_session_is_in_order(const jq_session* session);

// Writes what is left, and the closing messages. Returns the exit status.
int jq_conclude(jq_session* session);

JQ_END_C
