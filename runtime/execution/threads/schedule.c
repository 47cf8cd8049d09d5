#include "runtime/execution/threads/schedule.h"

static bool is_ready(const jq_job* job) { return job && job->state == JQ_JOB_READY; }

static void pass_text(jq_checkpoint* checkpoint, const char* new_file, jq_lines lines) {
  if (new_file) jq_place_enter_file(&checkpoint->place, new_file);
  jq_place_advance(&checkpoint->place, lines);
}

// The files in front have all ended between records, so what was filtered of this one before its turn was right.
static void accept_read_ahead(jq_schedule* schedule, jq_input_file* file) {
  const jq_place* end = &file->read_ahead_end;
  pass_text(&schedule->next, end->file, (jq_lines){end->line_feeds, end->column});
  file->is_read_ahead = false;
  schedule->file += file->first->input.chunk.ends_file;
  schedule->follows_record = true;
  jq_pool_wake(&schedule->queue->pool);
}

bool jq_schedule_start(jq_schedule* schedule, jq_attempt* attempt, jq_prediction* prediction) {
  jq_queue* queue = schedule->queue;
  if (schedule->has_leader || schedule->file == queue->file_count) return false;
  jq_input_file* file = &queue->files[schedule->file];
  if (file->is_read_ahead) {
    if (schedule->file != queue->oldest_file) return false;
    accept_read_ahead(schedule, file);
    return jq_schedule_start(schedule, attempt, prediction);
  }

  const jq_job* job = file->first_unstarted;
  if (!is_ready(job)) return false;
  const jq_chunk* chunk = &job->input.chunk;
  jq_chunk_edges edges = job->input.edges;
  // With no leader, all that has been retired has ended between records.
  bool is_certain = job == jq_queue_oldest(queue);
  if (!is_certain && !(schedule->follows_record && edges.may_start_record)) return false;

  prediction->start = schedule->next;
  pass_text(&schedule->next, chunk->starts_file ? chunk->file : NULL, chunk->lines);
  prediction->end = schedule->next;
  schedule->file += chunk->ends_file;
  schedule->follows_record = edges.is_blank || edges.may_end_record;
  jq_queue_begin_attempt(file, attempt);
  return true;
}

void jq_schedule_take_lead(jq_schedule* schedule) {
  jq_queue* queue = schedule->queue;
  for (size_t i = queue->oldest_file; i <= schedule->file && i < queue->file_count; i++) {
    jq_input_file* file = &queue->files[i];
    if (file->is_read_ahead) continue;
    jq_job* first_later = i == queue->oldest_file ? file->first->next : file->first;
    for (jq_job* job = first_later; job != file->first_unstarted; job = job->next) jq_queue_cancel(queue, job);
    file->first_unstarted = first_later;
  }
  schedule->has_leader = true;
  schedule->file = queue->oldest_file;
  jq_pool_wake(&queue->pool);
}

bool jq_schedule_lead_on(jq_schedule* schedule, jq_attempt* attempt, uint64_t pipeline) {
  jq_queue* queue = schedule->queue;
  schedule->file = queue->oldest_file;
  jq_input_file* file = &queue->files[schedule->file];
  // If a record goes on into this file, it was read ahead in vain.
  bool lacks_text = file->first && file->first->condensed_size && file->first->input.chunk.entries_for != pipeline;
  if (file->is_read_ahead || lacks_text) {
    if (file->loaders > 0) return false;
    jq_queue_rewind(queue, file);
  }
  if (!is_ready(file->first)) return false;
  jq_queue_begin_attempt(file, attempt);
  return true;
}

void jq_schedule_give_up_lead(jq_schedule* schedule, jq_checkpoint end) {
  jq_queue* queue = schedule->queue;
  size_t file = queue->oldest_file + jq_queue_oldest(queue)->input.chunk.ends_file;
  *schedule = (jq_schedule){queue, false, file, end, true};
  jq_pool_wake(&queue->pool);
}
