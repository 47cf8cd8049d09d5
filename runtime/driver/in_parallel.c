// Runs a program on each record independently. Every thread reads a chunk, filters it, and writes when it is its turn.
//
// Chunks are validated in any order, but started in the order of the input. One that is whole, and follows one that
// ended between records, is filtered with the thread's own reader while later ones start. Any other goes through the
// session's one lasting reader, and holds later ones up. So the program only ever sees true records, in their true
// place.
#include "runtime/driver/evaluator.h"
#include "runtime/driver/guess.h"
#include "runtime/driver/rescue.h"
#include "runtime/base/stack.h"

// A job with more output than this waits for its turn.
enum { LARGEST_TRANSCRIPT = 1 << 20 };

typedef struct parallel_run {
  jq_queue queue;
  jq_reader reader;
  bool reader_is_busy;
  size_t starting_file;
  bool is_writing;
  pthread_t writer;
} parallel_run;

typedef struct worker {
  jq_evaluator evaluator;
  parallel_run* run;
  jq_reader reader;
  jq_scanner scanner;
  jq_job* job;       // The one that it is running.
  size_t inherited;  // The size of that job's transcript at the start.
} worker;

// Like the rest of this file, these two are called with the lock held, unless a comment says otherwise.
static jq_sink* begin_writing(parallel_run* run) {
  run->is_writing = true;
  run->writer = pthread_self();
  jq_crew_unlock(&run->queue.crew);
  return &run->queue.crew.session->sink;
}

static void end_writing(parallel_run* run) {
  jq_crew_lock(&run->queue.crew);
  run->is_writing = false;
  jq_crew_wake(&run->queue.crew);
}

static void write_oldest(parallel_run* run, jq_job* job) {
  jq_session* session = run->queue.crew.session;
  bool is_last = job->chunk.ends_input || job->tally.stop;
  jq_sink* sink = begin_writing(run);
  (is_last ? jq_sink_flush : jq_sink_take)(sink, &job->transcript);
  jq_sink_tick(sink, job->chunk.file_bytes, is_last);
  jq_tally_append(&session->tally, &job->tally);
  end_writing(run);
  if (is_last) {
    jq_crew_dismiss(&run->queue.crew);
  } else {
    jq_queue_retire_oldest(&run->queue);
  }
}

// The job that is next to be written, or NULL.
static jq_job* job_in_turn(const jq_queue* queue) {
  jq_job* job = jq_queue_oldest(queue);
  return job && !queue->files[queue->oldest_file].is_guessed ? job : NULL;
}

// Writes whatever is due, unless another thread is doing so and will see it.
static void write_finished(jq_queue* queue) {
  parallel_run* run = (parallel_run*)queue;
  while (!run->is_writing && !queue->crew.is_over) {
    jq_job* job = job_in_turn(queue);
    if (job && job->state == JQ_JOB_DONE) {
      write_oldest(run, job);
    } else if (queue->is_starved && queue->crew.session->sink.pending.length > 0) {
      jq_sink_flush(begin_writing(run), NULL);
      end_writing(run);
    } else {
      break;
    }
  }
}

static bool has_turn(const worker* self) {
  return !self->run->is_writing && (!self->job || job_in_turn(&self->run->queue) == self->job);
}

static bool is_wanted(const worker* self) { return !self->run->queue.crew.is_over && !self->job->is_stray; }

// Called without the lock.
static bool spill(jq_evaluator* evaluator) {
  worker* self = (worker*)evaluator;
  jq_crew* crew = &self->run->queue.crew;
  jq_transcript* transcript = evaluator->transcript;
  bool is_full = transcript->results.length + transcript->messages.length >= self->inherited + LARGEST_TRANSCRIPT;
  jq_crew_lock(crew);
  while (is_full && !has_turn(self) && is_wanted(self)) jq_crew_sleep(crew);
  bool goes_on = is_wanted(self);
  if (!goes_on) {
    transcript->results.length = transcript->messages.length = 0;
  } else if (has_turn(self)) {
    jq_sink_flush(begin_writing(self->run), transcript);
    end_writing(self->run);
  }
  jq_crew_unlock(crew);
  return goes_on;
}

// Called without the lock. If an earlier record stops the run, this error never happened, and the turn never comes.
static void rescue(void* argument) {
  worker* self = argument;
  jq_crew* crew = &self->run->queue.crew;
  jq_crew_lock(crew);
  // A thread that failed while writing would otherwise wait for itself.
  if (self->run->is_writing && pthread_equal(self->run->writer, pthread_self())) self->run->is_writing = false;
  while (!has_turn(self) || (self->job && crew->is_over)) jq_crew_sleep(crew);
  if (self->job) jq_evaluator_interrupt(&self->evaluator);
  jq_sink_flush(begin_writing(self->run), self->job ? &self->job->transcript : NULL);
}

// Returns false while the lasting reader cannot go on.
static bool settle_guesses(parallel_run* run) {
  jq_queue* queue = &run->queue;
  while (!run->reader_is_busy && run->starting_file < queue->file_count) {
    const jq_input_file* file = &queue->files[run->starting_file];
    if (!file->is_guessed) return true;
    if (!jq_settle_guess(queue, run->starting_file, &run->reader)) break;
    if (file->first && file->first->chunk.ends_file) run->starting_file++;
    jq_crew_wake(&queue->crew);
    write_finished(queue);
  }
  return false;
}

static jq_job* next_to_start(parallel_run* run) {
  if (!settle_guesses(run)) return NULL;
  jq_job* job = run->queue.files[run->starting_file].first;
  while (job && job->state > JQ_JOB_LOADED) job = job->next;
  return job && job->state == JQ_JOB_LOADED ? job : NULL;
}

static void run_job(worker* self, jq_job* job, jq_reader* reader) {
  parallel_run* run = self->run;
  jq_evaluator* evaluator = &self->evaluator;
  job->state = JQ_JOB_RUNNING;
  self->job = job;
  self->inherited = job->transcript.results.length + job->transcript.messages.length;
  jq_crew_unlock(&run->queue.crew);

  evaluator->reader = reader;
  evaluator->transcript = &job->transcript;
  evaluator->tally = &job->tally;
  jq_reader_feed(reader, &job->chunk);
  jq_evaluate_records(evaluator);
  bool is_cut_short = job->tally.stop || evaluator->is_unwanted;
  if (is_cut_short && reader == &self->reader) {
    jq_reader_free(reader);
    jq_reader_init(reader, evaluator->session->reading);
  }

  jq_crew_lock(&run->queue.crew);
  self->job = NULL;
  job->state = JQ_JOB_DONE;
  // The lasting reader is of no more use if it was stopped in the middle of its chunk.
  if (reader == &run->reader) run->reader_is_busy = is_cut_short;
  run->queue.crew.strays -= job->is_stray;
  if (job->is_stray) jq_queue_recycle(&run->queue, job);
  jq_crew_wake(&run->queue.crew);
  write_finished(&run->queue);
}

// Only the first repair is reported, so that one cannot be left to whichever thread finds it first.
static bool can_delegate(const jq_reader* reader, const jq_scan* scan) {
  return scan->is_whole && jq_reader_is_idle(reader) && (!scan->has_repair || reader->has_repaired);
}

// Returns false if there is nothing to do for now.
static bool do_something(worker* self) {
  parallel_run* run = self->run;
  jq_job* job = next_to_start(run);
  if (run->queue.crew.is_over) return true;
  if (job) {
    run->starting_file += job->chunk.ends_file;
    run->reader_is_busy = !can_delegate(&run->reader, &job->chunk.scan);
    if (!run->reader_is_busy) jq_reader_delegate(&run->reader, &self->reader, &job->chunk);
    run_job(self, job, run->reader_is_busy ? &run->reader : &self->reader);
  } else if ((job = jq_next_guess(&run->queue, run->starting_file, &self->reader))) {
    run_job(self, job, &self->reader);
  } else {
    return jq_queue_load(&run->queue, &self->scanner, true);
  }
  return true;
}

static void work(void* argument) {
  parallel_run* run = argument;
  jq_crew* crew = &run->queue.crew;
  const jq_session* session = crew->session;
  worker self = {.evaluator.spill = spill, .run = run, .scanner = {session->reading.syntax}};
  jq_evaluator_init(&self.evaluator, session);
  jq_reader_init(&self.reader, session->reading);
  jq_set_rescue(rescue, &self);
  jq_crew_lock(crew);
  while (!crew->is_over) {
    if (!do_something(&self)) jq_crew_sleep(crew);
  }
  jq_crew_leave(crew);
  jq_crew_unlock(crew);
  jq_set_rescue(NULL, NULL);
  jq_reader_free(&self.reader);
  jq_scanner_free(&self.scanner);
}

static void work_on_large_stack(void* argument) {
  if (jq_try_on_large_stack(work, argument)) return;
  jq_crew* crew = &((parallel_run*)argument)->queue.crew;
  jq_crew_lock(crew);
  jq_crew_resign(crew);
  jq_crew_unlock(crew);
}

void jq_run_in_parallel(jq_session* session) {
  parallel_run run = {0};
  jq_queue_init(&run.queue, session, work_on_large_stack);
  run.queue.on_starving = write_finished;
  run.queue.scans = session->reading.syntax == JQ_SYNTAX_RAW || !session->reading.exact.seq;
  jq_reader_init(&run.reader, session->reading);
  work(&run);
  jq_queue_free(&run.queue);
  jq_reader_free(&run.reader);
}
