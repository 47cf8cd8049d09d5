// A job: one chunk on its way from the file to the output.
//
// Its state says who may touch it. All but `input` and `output` is guarded by the pool's lock.
//
//   LOADING -> READY -> RUNNING -> DONE -> retired, and used again
//                ^---------'---------'  cancelled: it was started on a guess that has proved wrong
#pragma once

#include "runtime/command/output/sink.h"
#include "runtime/execution/loop/tally.h"
#include "runtime/input/reader/boundary.h"

JQ_BEGIN_C

typedef enum jq_job_state {
  JQ_JOB_LOADING,  // One thread is filling in `input`, without the lock.
  JQ_JOB_READY,    // From here on `input` does not change, so any thread may read it.
  JQ_JOB_RUNNING,  // `attempt` is filtering it, into a transcript of that thread's own.
  JQ_JOB_DONE,     // `output` is set. It belongs to the queue, until the thread with the turn writes it.
} jq_job_state;

// What filtering some input has caused.
typedef struct jq_job_output {
  jq_transcript transcript;
  jq_tally tally;
} jq_job_output;

// Passes an output on without copying, and gets empty buffers back.
static inline void jq_swap_outputs(jq_job_output* a, jq_job_output* b) {
  jq_job_output first = *a;
  *a = *b;
  *b = first;
}

typedef struct jq_job jq_job;

// One thread's run of a job. The pool's lock guards it.
typedef struct jq_attempt {
  jq_job* job;        // NULL between jobs.
  bool is_cancelled;  // Then its output is unwanted, and another attempt may be running the same job.
} jq_attempt;

struct jq_job {
  jq_job_state state;
  jq_job* next;  // In its file, or among the spare jobs.
  jq_attempt* attempt;
  const void* loader;  // Tells which thread has last loaded it.
  unsigned users;      // The queue while the job is in it, and each attempt that still reads the chunk.

  size_t condensed_size;  // Or 0: see condense.h.
  struct {
    jq_chunk chunk;
    jq_chunk_edges edges;
  } input;
  jq_job_output output;
};

JQ_END_C
