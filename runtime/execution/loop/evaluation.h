// The state of an evaluator, which the files of this folder share. evaluator.h has its interface.
#pragma once

#include "runtime/core/program/error.h"
#include "runtime/execution/loop/session.h"
#include "runtime/execution/stages/hold.h"

JQ_BEGIN_C

// How far the input of a streamed program has got. That is a document, or with --slurp all the records.
typedef enum jq_stream_state {
  JQ_NOT_STREAMING,
  JQ_STREAM_OPEN,      // Elements are coming, and results are held.
  JQ_STREAM_COMPLETE,  // It has ended well, and the results have been let out.
  JQ_STREAM_REOPENED,  // A later member with the same key has another array, whose elements are coming.
  JQ_STREAM_REPLACED,  // It has ended well, but a later member with the same key has left no array there.
  JQ_STREAM_BROKEN,    // It has ended with an error, which has been reported.
} jq_stream_state;

// It stays on one thread. Its owner sets the fields up to `set_staging`, and the rest is private.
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
  bool (*spill)(jq_evaluator* evaluator);
  // Says what other threads should stage in the chunks that they load from now on, or NULL. Only the leader calls it.
  void (*set_staging)(jq_evaluator* evaluator, const jq_staging* staging);

  jq_result_format format;
  jq_buffer* results;  // The transcript's, or the hold's.
  size_t spill_at;
  size_t spill_step;
  size_t result_start;        // In the transcript, of a result that is only partly written, or SIZE_MAX.
  uint64_t result_run;        // The run of the program that gave the latest result.
  jq_verdict earlier_result;  // The tally's last_result before that run, in case it ends in an error.
  bool is_unwanted;
  uint64_t parse_error;  // The hash of the last one that `input` raised.

  // For a program with a stage.
  const jq_staging* staging;  // Or NULL.
  jq_stager stager;           // Its owner may use it between runs of the program, and in `refill`.
  bool has_entries;           // Whether `entries` are those of the reader's text.
  jq_entries entries;
  jq_buffer own_entries;  // For text that no other thread has staged.

  // For a streamed program.
  jq_stream_state stream;
  jq_hold hold;
  jq_value replacement;  // With JQ_STREAM_REPLACED: what is left of the document.
  size_t smallest_document;
};

// Writes out what may be written by now.
void jq_spill(jq_evaluator* self);

// Sends results to `results` from now on.
void jq_direct_results(jq_evaluator* self, jq_buffer* results);

// Notes that a result has been written. Returns null, or fails if no more are wanted.
static inline jq_value jq_count_result(jq_evaluator* self, bool is_truthy) {
  if (self->result_run != jq_this_thread.runs) self->earlier_result = self->tally->last_result;
  self->result_run = jq_this_thread.runs;
  self->tally->last_result = is_truthy ? JQ_TRUTHY_RESULT : JQ_FALSY_RESULT;
  if (JQ_LIKELY(self->results->length < self->spill_at)) return jq_null();
  jq_spill(self);
  return self->is_unwanted ? jq_halt(0) : jq_null();
}

static inline void jq_stop_run(jq_evaluator* self, jq_stop reason, int status) {
  self->tally->stop = reason;
  self->tally->stop_status = status;
}

JQ_END_C
