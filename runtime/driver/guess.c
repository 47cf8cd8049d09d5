#include "runtime/driver/guess.h"

enum { GUESSED_BYTES_PER_HELPER = 4 << 20 };

// The place of a parse error would depend on the files in front, and so would the warning for a repair.
static bool suits_guessing(const jq_job* job) {
  return job && job->state == JQ_JOB_LOADED && job->chunk.scan.is_whole && !job->chunk.scan.has_repair;
}

static jq_job* candidate(const jq_input_file* file) {
  jq_job* first = file->first;
  if (!file->is_rereadable_archive) return NULL;
  if (!file->is_guessed) return suits_guessing(first) ? first : NULL;
  return first->state == JQ_JOB_DONE && !first->tally.stop && suits_guessing(first->next) ? first->next : NULL;
}

static void inherit(jq_job* job, jq_job* earlier) {
  jq_transcript empty = job->transcript;
  job->transcript = earlier->transcript;
  earlier->transcript = empty;
  job->tally = earlier->tally;
  job->chunk.file_bytes += earlier->chunk.file_bytes;
}

// A guess may have to wait for its turn to write, so one thread must be left to bring that turn about.
static jq_input_file* file_to_guess(const jq_queue* queue, size_t current_file) {
  jq_input_file* chosen = NULL;
  size_t running = 0;
  size_t held = 0;
  for (size_t i = current_file + 1; i < queue->opened_files; i++) {
    jq_input_file* file = &queue->files[i];
    if (!chosen && candidate(file)) chosen = file;
    if (!file->is_guessed) continue;
    if (file->first->state == JQ_JOB_RUNNING) {
      running++;
    } else {
      held += file->first->transcript.results.length + file->first->transcript.messages.length;
    }
  }
  size_t helpers = queue->crew.helper_count;
  return running + queue->crew.strays < helpers && held < helpers * GUESSED_BYTES_PER_HELPER ? chosen : NULL;
}

jq_job* jq_next_guess(jq_queue* queue, size_t current_file, jq_reader* helper) {
  jq_input_file* file = file_to_guess(queue, current_file);
  if (!file) return NULL;
  jq_job* job = candidate(file);
  if (file->is_guessed) {
    inherit(job, file->first);
    jq_queue_drop_first(queue, file);
  } else {
    file->guessed = (jq_place){job->chunk.file};
  }
  file->is_guessed = true;
  jq_reader_move_to(helper, file->guessed);
  jq_place_advance(&file->guessed, job->chunk.lines);
  return job;
}

bool jq_settle_guess(jq_queue* queue, size_t current_file, jq_reader* reader) {
  jq_input_file* file = &queue->files[current_file];
  if (!file->is_guessed) return true;
  if (jq_reader_is_idle(reader)) {
    jq_reader_skip(reader, file->guessed.file, (jq_lines){file->guessed.line_feeds, file->guessed.column});
  } else if (file->users == 0) {
    jq_queue_rewind(queue, file);
  } else {
    return false;
  }
  file->is_guessed = false;
  return true;
}
