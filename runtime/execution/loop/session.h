// One pass of a program over some files, into one sink. With --in-place there is one for each file.
#pragma once

#include "runtime/command/output/results.h"
#include "runtime/command/output/sink.h"
#include "runtime/core/program/program.h"
#include "runtime/execution/loop/report.h"
#include "runtime/execution/stages/stager.h"

JQ_BEGIN_C

// What the sessions of one run share, so that what is learned of one file serves the next.
typedef struct jq_stagings jq_stagings;

typedef struct jq_session {
  // These do not change, so any thread may read them.
  const jq_program* program;
  const jq_options* options;
  jq_strings files;
  jq_reader_options reading;
  jq_result_format format;
  jq_style debug_style;
  bool is_unbuffered;
  const jq_staging* staging;  // For the whole run, or NULL.
  bool is_streamed;           // Whether that staging's program takes the place of --slurp.
  jq_stagings* stagings;

  // These belong to whichever thread has the turn to write.
  jq_sink sink;
  jq_tally tally;
  unsigned threads;
} jq_session;

// A session on all the files of `options`, into standard output. It borrows its arguments.
jq_session jq_session_new(const jq_program* program, const jq_options* options, jq_progress* progress);

// For the last of a session and its copies.
void jq_session_free(jq_session* session);

// What to run on a huge record, or NULL if the program cannot take one in parts. Only the leader may ask.
const jq_staging* jq_session_document_staging(const jq_session* session);

// Whether the records cannot be filtered independently, so that one thread must take them all in order.
bool jq_runs_in_order(const jq_plan* plan, const jq_options* options);
bool jq_session_is_in_order(const jq_session* session);

// Writes a message at once. It is for when no evaluator is running, and consumes the message.
void jq_session_say(jq_session* session, jq_message_kind kind, jq_message* message);

// Writes what is left, and the closing messages. Returns the exit status.
int jq_conclude(jq_session* session);

JQ_END_C
