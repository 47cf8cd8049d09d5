// Runs the program on the records of a reader, and writes what it does to a transcript.
#pragma once

#include "runtime/loop/session.h"

JQ_BEGIN_C

// It stays on one thread. Its owner sets the fields up to `spill`, and the rest is private.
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

  jq_result_format format;
  size_t spill_at;
  size_t spill_step;
  size_t result_start;        // In the transcript, of a result that is only partly written, or SIZE_MAX.
  uint64_t result_run;        // The run of the program that gave the latest result.
  jq_verdict earlier_result;  // The tally's last_result before that run, in case it ends in an error.
  bool is_unwanted;
  uint64_t parse_error;  // The hash of the last one that `input` raised.
};

// Sets the host and the private fields.
void jq_evaluator_init(jq_evaluator* self, const jq_session* session);

// Runs the program on each record until there are no more, or the tally says to stop.
void jq_evaluate_records(jq_evaluator* self);

// Runs it once, for --null-input.
void jq_evaluate_null(jq_evaluator* self);

// For a fatal error: drops a result that is only partly written.
void jq_evaluator_interrupt(jq_evaluator* self);

JQ_END_C
