// The state of an evaluator, which the files of this folder share. evaluator.h has its interface.
#pragma once

#include "runtime/core/program/error.h"
#include "runtime/execution/loop/ahead.h"
#include "runtime/execution/loop/session.h"

JQ_BEGIN_C

typedef struct jq_row_stream {
  jq_pipeline* pipeline;  // NULL if its fragment is not run in advance.
  jq_pipeline* document;  // It has the rows of the latest huge record, and is not in the query's list.
  bool has_begun;
  bool has_deferred;  // For subtrees: whether the program has last been left to read one.
} jq_row_stream;

// It stays on one thread. Its owner sets the fields up to `share`, and the rest is private.
typedef struct jq_evaluator jq_evaluator;
struct jq_evaluator {
  jq_host host;
  const jq_session* session;
  jq_reader* reader;
  jq_transcript* transcript;
  jq_tally* tally;
  // Feeds the exhausted reader, or returns false.
  bool (*refill)(jq_evaluator* evaluator);
  // Writes the transcript out, unless it is still small and must wait. Returns false if nothing more is wanted.
  bool (*flush)(jq_evaluator* evaluator);
  // Says what other threads are to do with the chunks that they load from now on, once they have left the earlier
  // assignment. Only the leader calls it, or the next.
  void (*assign)(jq_evaluator* evaluator, jq_assignment assignment);
  // As jq_query.share.
  void (*share)(jq_evaluator* evaluator, jq_task* task);

  jq_result_format format;
  jq_buffer* results;  // The transcript's.
  size_t flush_at;
  size_t flush_step;
  size_t result_start;        // In the transcript, of a result that is only partly written, or SIZE_MAX.
  uint64_t result_run;        // The run of the program that gave the latest result.
  jq_verdict earlier_result;  // The tally's last_result before that run, in case it ends in an error.
  bool is_unwanted;
  uint64_t parse_error;  // The hash of the last one that `input` raised.

  // For pipelines.
  jq_query query;
  jq_ahead ahead;  // Its owner may use it between runs of the program, and in `refill`.
  jq_pipeline* assigned;
  uint64_t feeding;      // The serial number of the pipeline that will take the next file whole, or 0.
  uint64_t entries_for;  // The serial number of the pipeline that `entries` are for, in the reader's text, or 0.
  jq_entries entries;
  jq_buffer own_entries;   // For text that no other thread has worked on.
  unsigned searches;       // For entries, in this text.
  jq_row_stream* streams;  // By operator, or NULL.
  size_t smallest_document;
  bool has_run_out;        // Set when `input` finds nothing more.
  bool ends_in_line_feed;  // Whether the text so far does.
};

// Writes out what may be written by now.
void jq_flush_results(jq_evaluator* self);

// Notes that a result has been written. Returns false if no more are wanted.
static inline bool jq_count_result(jq_evaluator* self, bool is_truthy) {
  if (self->result_run != jq_this_thread.runs) self->earlier_result = self->tally->last_result;
  self->result_run = jq_this_thread.runs;
  self->tally->last_result = is_truthy ? JQ_TRUTHY_RESULT : JQ_FALSY_RESULT;
  if (JQ_LIKELY(self->results->length < self->flush_at)) return true;
  jq_flush_results(self);
  return !self->is_unwanted;
}

static inline void jq_stop_run(jq_evaluator* self, jq_stop reason, int status) {
  self->tally->stop = reason;
  self->tally->stop_status = status;
}

JQ_END_C
