// Which job starts next, and on what assumption.
//
// Jobs start in the order of the input, without waiting for those before them to end. Each is *speculative*: it
// assumes that the job before it ends between records, at the checkpoint that counting line feeds predicts. That can
// be known only when the earlier job ends. If it ends otherwise, its thread becomes the *leader*: it cancels every
// later job, and filters the next chunks itself, one after another, until its reader is idle again. So no result,
// message or exit status depends on a guess. A glance at the edges of the two chunks rules out most wrong ones.
//
// Every function is called with the pool's lock held.
#pragma once

#include "runtime/execution/threads/queue.h"
#include "runtime/input/reader/reader.h"

JQ_BEGIN_C

typedef struct jq_schedule {
  jq_queue* queue;
  bool has_leader;      // Then nothing else starts.
  size_t file;          // Of the next job to start.
  jq_checkpoint next;   // Where that job is predicted to start.
  bool follows_record;  // Whether a glance at the chunks before it says that they end between records.
} jq_schedule;

// Where a speculative job is predicted to start and to end.
typedef struct jq_prediction {
  jq_checkpoint start;
  jq_checkpoint end;
} jq_prediction;

// Starts `attempt` on the next job, if that is ready and likely to start with a record.
bool jq_schedule_start(jq_schedule* schedule, jq_attempt* attempt, jq_prediction* prediction);

// For the thread whose job is the oldest, and has not ended as predicted.
void jq_schedule_take_lead(jq_schedule* schedule);

// For the leader: starts `attempt` on the oldest job, if that is ready. `pipeline` is the serial number of the one that
// takes the records, if the leader's reader is idle, and otherwise 0.
bool jq_schedule_lead_on(jq_schedule* schedule, jq_attempt* attempt, uint64_t pipeline);

// For the leader, whose reader is idle at the end of the oldest job.
void jq_schedule_give_up_lead(jq_schedule* schedule, jq_checkpoint end);

JQ_END_C
