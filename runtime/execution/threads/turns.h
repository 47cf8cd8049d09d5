// Taking turns to write, so that output comes in the order of the input.
//
// There is no writer thread. Whoever finds the oldest job done writes it, and a thread whose own job is the oldest may
// write as it goes. Every function is called with the pool's lock held, and lets go of it while writing.
#pragma once

#include "runtime/execution/threads/queue.h"

JQ_BEGIN_C

typedef struct jq_turns {
  jq_queue* queue;
  bool is_writing;  // Then `writer` owns the session's sink and tally.
  pthread_t writer;
} jq_turns;

// The job whose output is next, or NULL.
jq_job* jq_job_in_turn(const jq_queue* queue);

// Nobody may be writing. The lock is not held between these two.
jq_sink* jq_begin_writing(jq_turns* turns);
void jq_end_writing(jq_turns* turns);

// Writes and empties `output`, which accounts for so many bytes of the files. After the last, the pool is dismissed.
void jq_write_output(jq_turns* turns, jq_job_output* output, uint64_t file_bytes, bool is_last);

// Whether the job in turn is done, and nobody is writing.
bool jq_has_job_to_write(const jq_turns* turns);

// Writes and retires whatever is due, unless another thread is doing so and will see it.
void jq_write_finished_jobs(jq_turns* turns);

JQ_END_C
