#include "runtime/execution/threads/read_ahead.h"

enum { HELD_BYTES_PER_HELPER = 4 << 20 };

// The place of a parse error would depend on the files in front, and so would the warning for a repair. The scan has
// ruled out both.
static bool stands_alone(const jq_job* job) {
  return job && job->state == JQ_JOB_READY && job->input.chunk.scan.is_whole && !job->input.chunk.scan.has_repair;
}

static bool can_go_on(const jq_input_file* file) {
  if (!file->is_rereadable_archive || !stands_alone(file->first_unstarted)) return false;
  return !file->is_read_ahead || (file->first->state == JQ_JOB_DONE && !file->first->output.tally.stop);
}

// Such a job may have to wait for its turn to write, so one thread must be left to bring that turn about.
static jq_input_file* choose_file(const jq_queue* queue, size_t current_file) {
  jq_input_file* chosen = NULL;
  size_t running = 0, held = 0;
  for (size_t i = current_file + 1; i < queue->opened_files; i++) {
    jq_input_file* file = &queue->files[i];
    if (!chosen && can_go_on(file)) chosen = file;
    if (!file->is_read_ahead) continue;
    if (file->first->state == JQ_JOB_RUNNING) {
      running++;
    } else {
      held += jq_transcript_size(&file->first->output.transcript);
    }
  }
  size_t helpers = queue->pool.helper_count;
  return running + queue->pool.orphans < helpers && held < helpers * HELD_BYTES_PER_HELPER ? chosen : NULL;
}

bool jq_read_ahead(jq_schedule* schedule, jq_attempt* attempt, jq_prediction* prediction, jq_job_output* output) {
  jq_queue* queue = schedule->queue;
  jq_input_file* file = queue->is_in_order ? NULL : choose_file(queue, schedule->file);
  if (!file) return false;
  jq_chunk* chunk = &file->first_unstarted->input.chunk;
  if (file->is_read_ahead) {
    jq_swap_outputs(output, &file->first->output);
    chunk->file_bytes += file->first->input.chunk.file_bytes;
    jq_queue_drop_first(queue, file);
  } else {
    file->read_ahead_end = (jq_place){chunk->file};
  }
  file->is_read_ahead = true;
  prediction->start = (jq_checkpoint){file->read_ahead_end};
  jq_place_advance(&file->read_ahead_end, chunk->lines);
  prediction->end = (jq_checkpoint){file->read_ahead_end};
  jq_queue_begin_attempt(file, attempt);
  return true;
}
