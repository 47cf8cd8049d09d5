#include "runtime/execution/threads/turns.h"

jq_job* jq_job_in_turn(const jq_queue* queue) {
  jq_job* job = jq_queue_oldest(queue);
  return job && !queue->files[queue->oldest_file].is_read_ahead ? job : NULL;
}

jq_sink* jq_begin_writing(jq_turns* turns) {
  turns->is_writing = true;
  turns->writer = pthread_self();
  jq_pool_unlock(&turns->queue->pool);
  return &turns->queue->pool.session->sink;
}

void jq_end_writing(jq_turns* turns) {
  jq_pool_lock(&turns->queue->pool);
  turns->is_writing = false;
  jq_pool_wake(&turns->queue->pool);
}

void jq_write_output(jq_turns* turns, jq_job_output* output, uint64_t file_bytes, bool is_last) {
  jq_pool* pool = &turns->queue->pool;
  jq_sink* sink = jq_begin_writing(turns);
  (is_last ? jq_sink_flush : jq_sink_take)(sink, &output->transcript);
  jq_sink_tick(sink, file_bytes, is_last);
  jq_tally_append(&pool->session->tally, &output->tally);
  output->tally = (jq_tally){0};
  jq_end_writing(turns);
  if (is_last) jq_pool_dismiss(pool);
}

bool jq_has_job_to_write(const jq_turns* turns) {
  const jq_job* job = jq_job_in_turn(turns->queue);
  return job && job->state == JQ_JOB_DONE && !turns->is_writing;
}

void jq_write_finished_jobs(jq_turns* turns) {
  jq_queue* queue = turns->queue;
  while (!turns->is_writing && !queue->pool.is_over) {
    if (jq_has_job_to_write(turns)) {
      jq_job* job = jq_queue_oldest(queue);
      const jq_chunk* chunk = &job->input.chunk;
      bool is_last = chunk->ends_input || job->output.tally.stop;
      jq_write_output(turns, &job->output, chunk->file_bytes, is_last);
      if (!is_last) jq_queue_retire_oldest(queue);
    } else if (queue->is_starved && queue->pool.session->sink.pending.length > 0) {
      jq_sink_flush(jq_begin_writing(turns), NULL);
      jq_end_writing(turns);
    } else {
      break;
    }
  }
}
