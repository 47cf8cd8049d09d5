#include "runtime/execution/threads/worker.h"

#include "runtime/command/output/fatal_flush.h"
#include "runtime/core/base/stack.h"
#include "runtime/execution/loop/evaluator.h"
#include "runtime/execution/threads/read_ahead.h"
#include "runtime/execution/threads/tasks.h"
#include "runtime/execution/threads/turns.h"

// A job with more output than this waits for its turn.
enum { LARGEST_TRANSCRIPT = 1 << 20 };

// What the workers share, under the pool's lock.
typedef struct team {
  jq_queue queue;
  jq_schedule schedule;
  jq_turns turns;
  jq_task_board board;
  bool leader_is_waiting;  // It has written everything, and waits for another thread.
} team;

// What one thread owns. Others touch only `attempt`, to cancel it.
typedef struct worker {
  jq_evaluator evaluator;
  team* shared;
  jq_reader reader;
  jq_loader loader;
  jq_attempt attempt;
  jq_prediction prediction;
  bool is_leader;
  jq_job_output output;
  size_t inherited;  // The size of the transcript when the attempt began.
} worker;

// The evaluator's hooks and the flush on a fatal error take the lock. Everything else here is called with it held.

static jq_pool* pool_of(const worker* self) { return &self->shared->queue.pool; }
static bool is_wanted(const worker* self) { return !pool_of(self)->is_over && !self->attempt.is_cancelled; }

static bool has_turn(const worker* self) {
  if (self->shared->turns.is_writing) return false;
  return self->is_leader || jq_job_in_turn(&self->shared->queue) == self->attempt.job;
}

// Returns false if the attempt's output turns out to be unwanted.
static bool await_turn(const worker* self) {
  while (is_wanted(self) && !has_turn(self)) jq_pool_sleep(pool_of(self));
  return is_wanted(self);
}

static void flush(worker* self) {
  jq_sink_flush(jq_begin_writing(&self->shared->turns), &self->output.transcript);
  jq_end_writing(&self->shared->turns);
}

static bool flush_when_due(jq_evaluator* evaluator) {
  worker* self = (worker*)evaluator;
  jq_transcript* transcript = &self->output.transcript;
  bool must_write = self->is_leader || jq_transcript_size(transcript) >= self->inherited + LARGEST_TRANSCRIPT;
  jq_pool_lock(pool_of(self));
  bool goes_on = must_write ? await_turn(self) : is_wanted(self);
  if (!goes_on) {
    transcript->results.length = transcript->messages.length = 0;
  } else if (has_turn(self)) {
    flush(self);
  }
  jq_pool_unlock(pool_of(self));
  return goes_on;
}

// Rather than wait for a helper, the leader loads a later chunk. It writes everything before it sleeps.
static void await_next_job(worker* self) {
  team* shared = self->shared;
  uint64_t pipeline = jq_reader_is_idle(&self->reader) ? self->evaluator.feeding : 0;
  bool has_flushed = false;
  while (!jq_schedule_lead_on(&shared->schedule, &self->attempt, pipeline)) {
    if (jq_queue_load(&shared->queue, &self->loader, false)) continue;
    if (!has_flushed) {
      has_flushed = await_turn(self);
      flush(self);
      continue;
    }
    // The attempt at loading has let go of the lock.
    if (jq_schedule_lead_on(&shared->schedule, &self->attempt, pipeline)) return;
    shared->leader_is_waiting = true;
    jq_pool_wake(pool_of(self));
    bool may_block = !jq_queue_oldest(&shared->queue);
    if (!may_block || !jq_queue_load(&shared->queue, &self->loader, true)) jq_pool_sleep(pool_of(self));
    shared->leader_is_waiting = false;
  }
}

// Decides what follows a chunk that has not ended as predicted. Returns whether this thread has the next one.
static bool lead_on(worker* self) {
  team* shared = self->shared;
  if (!await_turn(self)) return false;
  if (!self->is_leader) jq_schedule_take_lead(&shared->schedule);
  self->is_leader = shared->queue.is_in_order || !jq_reader_is_idle(&self->reader);
  if (!self->is_leader) {
    jq_schedule_give_up_lead(&shared->schedule, jq_reader_checkpoint(&self->reader));
    return false;
  }

  if (self->attempt.job) {
    jq_sink* sink = jq_begin_writing(&shared->turns);
    jq_sink_take(sink, &self->output.transcript);
    jq_sink_tick(sink, self->attempt.job->input.chunk.file_bytes, false);
    jq_end_writing(&shared->turns);
    jq_queue_end_attempt(&shared->queue, &self->attempt);
    jq_queue_retire_oldest(&shared->queue);
  }
  await_next_job(self);
  return true;
}

static bool refill(jq_evaluator* evaluator) {
  worker* self = (worker*)evaluator;
  if (self->attempt.job && self->attempt.job->input.chunk.ends_input) return false;
  if (!self->is_leader && jq_reader_is_at(&self->reader, self->prediction.end)) return false;
  jq_pool_lock(pool_of(self));
  bool goes_on = lead_on(self);
  jq_pool_unlock(pool_of(self));
  if (goes_on) jq_reader_feed(&self->reader, &self->attempt.job->input.chunk);
  return goes_on;
}

static void assign(jq_evaluator* evaluator, jq_assignment assignment) {
  worker* self = (worker*)evaluator;
  jq_queue* queue = &self->shared->queue;
  jq_pool_lock(pool_of(self));
  queue->assignment.pipeline = NULL;
  self->shared->leader_is_waiting = true;
  jq_pool_wake(pool_of(self));
  while (queue->assignees > 0) jq_pool_sleep(pool_of(self));
  self->shared->leader_is_waiting = false;
  queue->assignment = assignment;
  jq_pool_unlock(pool_of(self));
}

typedef struct watcher {
  jq_task_watcher base;
  worker* owner;
} watcher;

static void note_progress(jq_task_watcher* base, double share) {
  worker* self = ((watcher*)base)->owner;
  if (!has_turn(self)) return;
  jq_sink* sink = jq_begin_writing(&self->shared->turns);
  sink->progress->merged = share;
  jq_sink_tick(sink, 0, false);
  jq_end_writing(&self->shared->turns);
}

static void share(jq_evaluator* evaluator, jq_task* task) {
  worker* self = (worker*)evaluator;
  jq_pool_lock(pool_of(self));
  watcher watching = {{&self->shared->leader_is_waiting, note_progress}, self};
  jq_run_task(&self->shared->board, pool_of(self), task, &watching.base);
  jq_pool_unlock(pool_of(self));
}

// Whether all the results before this thread's fatal error have been written, as far as they can be.
static bool may_end_process(const worker* self) {
  const team* shared = self->shared;
  if (self->attempt.job || self->is_leader) return is_wanted(self) && has_turn(self);
  bool leader_is_busy = shared->schedule.has_leader && !shared->leader_is_waiting && !pool_of(self)->is_over;
  return !shared->turns.is_writing && !leader_is_busy;
}

// If an earlier record halts the run, or this attempt is cancelled, the error never happened: the process then exits
// while this waits.
static void flush_before_fatal_error(void* argument) {
  worker* self = argument;
  jq_turns* turns = &self->shared->turns;
  jq_pool_lock(pool_of(self));
  // A thread that failed while writing would otherwise wait for itself.
  if (turns->is_writing && pthread_equal(turns->writer, pthread_self())) turns->is_writing = false;
  while (!may_end_process(self)) jq_pool_sleep(pool_of(self));
  jq_evaluator_interrupt(&self->evaluator);
  jq_sink_flush(jq_begin_writing(turns), &self->output.transcript);
}

static void reset_reader(worker* self) {
  jq_reader_free(&self->reader);
  jq_reader_init(&self->reader, self->evaluator.session->reading);
}

static void finish_attempt(worker* self) {
  jq_job* job = self->attempt.job;
  if (is_wanted(self)) {
    jq_swap_outputs(&job->output, &self->output);
    job->state = JQ_JOB_DONE;
  }
  jq_transcript* transcript = &self->output.transcript;
  transcript->results.length = transcript->messages.length = 0;
  self->output.tally = (jq_tally){0};
  self->is_leader = false;
  jq_queue_end_attempt(&self->shared->queue, &self->attempt);
  self->attempt.is_cancelled = false;
  jq_pool_wake(pool_of(self));
}

// Filters the attempt's chunk, and as the leader perhaps more. Lets go of the lock meanwhile.
static void run_attempt(worker* self) {
  self->inherited = jq_transcript_size(&self->output.transcript);
  jq_pool_unlock(pool_of(self));
  jq_reader_restore(&self->reader, self->prediction.start);
  jq_reader_feed(&self->reader, &self->attempt.job->input.chunk);
  jq_evaluate_records(&self->evaluator);
  if (!jq_reader_is_between_chunks(&self->reader)) reset_reader(self);
  jq_pool_lock(pool_of(self));
  finish_attempt(self);
}

static void share_in_work(worker* self) {
  team* shared = self->shared;
  for (;;) {
    jq_write_finished_jobs(&shared->turns);
    if (pool_of(self)->is_over) return;
    if (jq_help_with_task(&shared->board, pool_of(self))) continue;
    if (jq_schedule_start(&shared->schedule, &self->attempt, &self->prediction) ||
        jq_read_ahead(&shared->schedule, &self->attempt, &self->prediction, &self->output)) {
      run_attempt(self);
    } else if (!jq_has_job_to_write(&shared->turns) && !jq_queue_load(&shared->queue, &self->loader, true)) {
      jq_pool_sleep(pool_of(self));
    }
  }
}

// For a program that sees the records as one sequence: this thread is the leader from start to end. The others
// load chunks, and run a fragment on them or else validate them.
static void lead_whole_run(worker* self) {
  self->is_leader = true;
  jq_pool_unlock(pool_of(self));
  (self->evaluator.session->options->null_input ? jq_evaluate_null : jq_evaluate_records)(&self->evaluator);
  jq_pool_lock(pool_of(self));
  await_turn(self);
  const jq_job* last = self->attempt.job;
  jq_write_output(&self->shared->turns, &self->output, last ? last->input.chunk.file_bytes : 0, true);
  if (last) jq_queue_end_attempt(&self->shared->queue, &self->attempt);
}

// Called without the lock.
static void work(team* shared, void (*role)(worker*)) {
  jq_pool* pool = &shared->queue.pool;
  const jq_session* session = pool->session;
  worker self = {
      .evaluator = {.reader = &self.reader,
                    .transcript = &self.output.transcript,
                    .tally = &self.output.tally,
                    .refill = refill,
                    .flush = flush_when_due,
                    .assign = assign,
                    .share = share},
      .shared = shared,
      .loader = {{session->reading.syntax, session->reading.slurp, session->reading.learner}, &self.evaluator.ahead},
  };
  jq_evaluator_init(&self.evaluator, session);
  jq_reader_init(&self.reader, session->reading);
  jq_set_fatal_flush(flush_before_fatal_error, &self);

  jq_pool_lock(pool);
  role(&self);
  jq_pool_leave(pool);
  jq_pool_unlock(pool);

  jq_set_fatal_flush(NULL, NULL);
  jq_evaluator_free(&self.evaluator);
  jq_reader_free(&self.reader);
  jq_scanner_free(&self.loader.scanner);
  jq_transcript_free(&self.output.transcript);
}

static void help(void* shared) { work(shared, share_in_work); }

// The start of each thread but the first. Only one that runs the program needs a large stack.
static void start_helper(void* argument) {
  team* shared = argument;
  const jq_session* session = shared->queue.pool.session;
  if (shared->queue.is_in_order && !session->plan->scans_inputs && session->slurping_scan == JQ_NONE) {
    help(shared);
  } else if (!jq_try_on_large_stack(help, shared)) {
    jq_pool_lock(&shared->queue.pool);
    jq_pool_resign(&shared->queue.pool);
    jq_pool_unlock(&shared->queue.pool);
  }
}

static void flush_while_starving(jq_queue* queue) { jq_write_finished_jobs(&((team*)queue)->turns); }

void jq_run_workers(jq_session* session) {
  bool is_in_order = jq_session_is_in_order(session);
  team shared = {.schedule = {&shared.queue, is_in_order, .next = jq_first_checkpoint()}, .turns = {&shared.queue}};
  jq_queue_init(&shared.queue, session, start_helper);
  shared.queue.on_starving = flush_while_starving;
  shared.queue.is_in_order = is_in_order;

  work(&shared, is_in_order ? lead_whole_run : share_in_work);
  jq_queue_free(&shared.queue);
}
