// One pass of a program over some files, into one sink. With --in-place there is one for each file.
#pragma once

#include "runtime/command/output/results.h"
#include "runtime/command/output/sink.h"
#include "runtime/core/program/program.h"
#include "runtime/execution/loop/report.h"
#include "runtime/execution/operators/operator.h"
#include "runtime/input/reader/reader.h"

JQ_BEGIN_C

typedef struct jq_session {
  // These do not change, so any thread may read them.
  const jq_plan* plan;
  const jq_program* program;  // The filter.
  const jq_options* options;
  jq_strings files;
  jq_reader_options reading;
  jq_result_format format;
  jq_style debug_style;
  bool is_unbuffered;
  int32_t slurping_scan;  // The one that takes the records in place of --slurp, or JQ_NONE.
  size_t (*memory_limit)(const jq_options* options);
  // By operator. The sessions of one run share them, so that what is learned of one file serves the next.
  jq_learner** learners;

  // These belong to whichever thread has the turn to write.
  jq_sink sink;
  jq_tally tally;
  unsigned threads;
} jq_session;

// A session on all the files of `options`, into standard output. It borrows its arguments.
jq_session jq_session_new(const jq_plan* plan, const jq_options* options, jq_progress* progress);

// For the last of a session and its copies.
void jq_session_free(jq_session* session);

// Whether the input is of a kind on which fragments can be run in advance.
bool jq_session_works_ahead(const jq_session* session);

// Whether every record that is read goes to the same Scan or Stream.
bool jq_session_has_one_reader(const jq_session* session);

// How to read the rows of a Scan or Stream. `container` is as in jq_assignment. Only the leader may ask.
jq_reader_options jq_session_reading_for(const jq_session* session, const jq_physical* scan, jq_kind container);

// Has a failure to allocate name the expression that makes `scan` hold all its rows, if there is one.
void jq_explain_collect(const jq_plan* plan, int32_t scan);

// Whether the records cannot be filtered independently, so that one thread must take them all in order.
bool jq_runs_in_order(const jq_plan* plan, const jq_options* options);
bool jq_session_is_in_order(const jq_session* session);

// Writes a message at once. It is for when no evaluator is running, and consumes the message.
void jq_session_say(jq_session* session, jq_message_kind kind, jq_message* message);

// Writes what is left, and the closing messages. Returns the exit status.
int jq_conclude(jq_session* session);

JQ_END_C
