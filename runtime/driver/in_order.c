// Runs a program that sees the records as one sequence: with `input`, `inputs` or --slurp.
#include "runtime/driver/evaluator.h"
#include "runtime/driver/queue.h"
#include "runtime/driver/rescue.h"

typedef struct ordered_run {
  jq_queue queue;
  jq_evaluator evaluator;
  jq_scanner scanner;
  jq_job* job;     // The one being read.
  bool is_asleep;  // The filtering thread has written everything, and waits for a chunk.
} ordered_run;

static ordered_run* run_of(jq_evaluator* evaluator) {
  return (ordered_run*)((char*)evaluator - offsetof(ordered_run, evaluator));
}

static jq_scanner new_scanner(const jq_session* session) {
  return (jq_scanner){session->reading.syntax, session->reading.slurp};
}

static void rescue_for_helper(void* argument) {
  ordered_run* run = argument;
  jq_crew_lock(&run->queue.crew);
  while (!run->is_asleep && !run->queue.crew.is_over) jq_crew_sleep(&run->queue.crew);
}

static void read_ahead(void* argument) {
  jq_queue* queue = argument;
  jq_scanner scanner = new_scanner(queue->crew.session);
  jq_set_rescue(rescue_for_helper, argument);
  jq_crew_lock(&queue->crew);
  while (!queue->crew.is_over) {
    if (!jq_queue_load(queue, &scanner, true)) jq_crew_sleep(&queue->crew);
  }
  jq_crew_leave(&queue->crew);
  jq_crew_unlock(&queue->crew);
  jq_scanner_free(&scanner);
}

static bool flush(jq_evaluator* evaluator) {
  jq_sink_flush(&run_of(evaluator)->queue.crew.session->sink, evaluator->transcript);
  return true;
}

static void rescue_results(void* evaluator) {
  jq_evaluator_interrupt(evaluator);
  flush(evaluator);
}

static bool is_ready(const jq_job* job) { return job && job->state == JQ_JOB_LOADED; }

// Rather than wait for a helper, this thread loads a later chunk.
static jq_job* await_job(ordered_run* run) {
  jq_queue* queue = &run->queue;
  while (!is_ready(jq_queue_oldest(queue)) && jq_queue_load(queue, &run->scanner, false)) continue;
  if (is_ready(jq_queue_oldest(queue))) return jq_queue_oldest(queue);
  jq_crew_unlock(&queue->crew);
  flush(&run->evaluator);
  jq_crew_lock(&queue->crew);
  while (!is_ready(jq_queue_oldest(queue))) {
    if (queue->crew.helper_count == 0 && jq_queue_load(queue, &run->scanner, true)) continue;
    run->is_asleep = true;
    jq_crew_wake(&queue->crew);
    jq_crew_sleep(&queue->crew);
    run->is_asleep = false;
  }
  return jq_queue_oldest(queue);
}

static bool refill(jq_evaluator* evaluator) {
  ordered_run* run = run_of(evaluator);
  jq_crew* crew = &run->queue.crew;
  if (run->job) {
    if (run->job->chunk.ends_input) return false;
    jq_sink_take(&crew->session->sink, evaluator->transcript);
    jq_sink_tick(&crew->session->sink, run->job->chunk.file_bytes, false);
  }
  jq_crew_lock(crew);
  if (run->job) jq_queue_retire_oldest(&run->queue);
  run->job = await_job(run);
  jq_crew_unlock(crew);
  jq_reader_feed(evaluator->reader, &run->job->chunk);
  return true;
}

void jq_run_in_order(jq_session* session) {
  jq_reader reader;
  jq_transcript transcript = {0};
  ordered_run run = {
      .evaluator = {.reader = &reader, .transcript = &transcript, .tally = &session->tally, refill, flush},
      .scanner = new_scanner(session),
  };
  jq_reader_init(&reader, session->reading);
  jq_evaluator_init(&run.evaluator, session);
  jq_queue_init(&run.queue, session, read_ahead);
  run.queue.scans =
      session->reading.syntax == JQ_SYNTAX_RAW || !(session->reading.exact.seq || session->reading.exact.stream);
  jq_set_rescue(rescue_results, &run.evaluator);

  (session->options->null_input ? jq_evaluate_null : jq_evaluate_records)(&run.evaluator);
  flush(&run.evaluator);
  if (run.job) jq_sink_tick(&session->sink, run.job->chunk.file_bytes, true);

  jq_set_rescue(NULL, NULL);
  jq_crew_lock(&run.queue.crew);
  jq_crew_dismiss(&run.queue.crew);
  jq_crew_leave(&run.queue.crew);
  jq_crew_unlock(&run.queue.crew);
  jq_reader_free(&reader);
  jq_scanner_free(&run.scanner);
  jq_transcript_free(&transcript);
  jq_queue_free(&run.queue);
}
