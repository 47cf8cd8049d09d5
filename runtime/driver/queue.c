#include "runtime/driver/queue.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "runtime/base/memory.h"

enum {
  CHUNKS_BEFORE_THREADS = 4,
  FILES_PER_CHUNK = 16,  // Opening so many takes about as long as filtering a chunk.
  JOBS_PER_THREAD = 3,
  JOBS_BESIDE_AN_ARCHIVE = 16,
};

void jq_queue_init(jq_queue* queue, jq_session* session, void (*work)(void*)) {
  *queue = (jq_queue){.chunk_size = jq_chunk_size(), .file_count = session->files.count};
  queue->files = jq_require_memory(calloc(queue->file_count, sizeof *queue->files));
  jq_crew_init(&queue->crew, session, work, queue);
}

static void free_jobs(jq_job* job) {
  while (job) {
    jq_job* next = job->next;
    jq_chunk_free(&job->chunk);
    jq_transcript_free(&job->transcript);
    free(job);
    job = next;
  }
}

// Damage usually shows only in the checksum at the end of a member, long after the text that it garbled.
static void report_later_damage(const jq_input_file* file) {
  jq_problem problem = {0};
  for (const jq_job* job = file->first; job && !problem.kind; job = job->next) problem = job->chunk.problem;
  if (!problem.kind && file->source) problem = jq_source_find_problem(file->source);
  if (problem.kind != JQ_DAMAGED) return;
  jq_buffer message = {0};
  jq_describe_problem(&message, problem, file->first->chunk.file);
  fprintf(stderr, "jq: error: %.*s\n", (int)message.length, message.bytes);
  jq_buffer_free(&message);
}

void jq_queue_free(jq_queue* queue) {
  jq_crew_free(&queue->crew);
  const jq_tally* tally = &queue->crew.session->tally;
  const jq_job* last = jq_queue_oldest(queue);
  if (last && last->chunk.compression && tally->has_parse_error && tally->stop != JQ_STOPPED_BY_FILE) {
    jq_progress_hide(queue->crew.session->sink.progress);
    report_later_damage(&queue->files[queue->oldest_file]);
  }
  for (jq_input_file* file = queue->files; file < queue->files + queue->file_count; file++) {
    jq_source_close(file->source);
    free_jobs(file->first);
    free_jobs(file->partial);
  }
  free_jobs(queue->spare_jobs);
  free(queue->files);
}

jq_job* jq_queue_oldest(const jq_queue* queue) {
  return queue->oldest_file < queue->file_count ? queue->files[queue->oldest_file].first : NULL;
}

void jq_queue_recycle(jq_queue* queue, jq_job* job) {
  job->transcript.results.length = job->transcript.messages.length = 0;
  job->is_stray = false;
  job->next = queue->spare_jobs;
  queue->spare_jobs = job;
}

void jq_queue_drop_first(jq_queue* queue, jq_input_file* file) {
  jq_job* job = file->first;
  file->first = job->next;
  file->jobs--;
  queue->jobs--;
  job->is_stray = job->state == JQ_JOB_RUNNING;
  queue->crew.strays += job->is_stray;
  if (!job->is_stray) jq_queue_recycle(queue, job);
  jq_crew_wake(&queue->crew);
}

void jq_queue_retire_oldest(jq_queue* queue) {
  jq_input_file* file = &queue->files[queue->oldest_file];
  queue->oldest_file += file->first->chunk.ends_file;
  jq_queue_drop_first(queue, file);
}

void jq_queue_rewind(jq_queue* queue, jq_input_file* file) {
  while (file->first) jq_queue_drop_first(queue, file);
  jq_source_close(file->source);
  *file = (jq_input_file){0};
  size_t index = file - queue->files;
  if (index < queue->reading_file) queue->reading_file = index;
}

// The oldest file always has room of its own, or files that were read ahead could keep it from ever being finished.
static bool has_room(const jq_queue* queue, const jq_input_file* file) {
  const jq_input_file* oldest = &queue->files[queue->oldest_file];
  size_t room = (size_t)JOBS_PER_THREAD * (queue->crew.helper_count + 1);
  if (file == oldest) return file->jobs < room;
  return queue->jobs < room + (oldest->is_rereadable_archive ? JOBS_BESIDE_AN_ARCHIVE : 0);
}

static jq_input_file* file_to_read(const jq_queue* queue) {
  for (size_t i = queue->reading_file; i < queue->file_count; i++) {
    jq_input_file* file = &queue->files[i];
    if ((file->must_wait && i > queue->reading_file) || !has_room(queue, file)) break;
    if (!file->is_busy && !file->is_exhausted) return file;
  }
  return NULL;
}

static void claim(jq_queue* queue, jq_input_file* file) {
  file->is_busy = true;
  file->users++;
  if (file == &queue->files[queue->opened_files]) queue->opened_files++;
  if (file->partial || !queue->spare_jobs) return;
  file->partial = queue->spare_jobs;
  queue->spare_jobs = file->partial->next;
  file->partial->next = NULL;
  jq_chunk_clear(&file->partial->chunk);
}

static bool is_regular(const char* path) {
  struct stat status;
  return path && stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

// For the thread that has claimed `file`, without the lock. Returns whether the partial job now has its chunk.
static bool choose_chunk(const jq_queue* queue, jq_input_file* file, bool is_early, bool has_helpers) {
  const jq_session* session = queue->crew.session;
  if (!file->source) {
    const char* path = session->files.items[file - queue->files];
    if (strcmp(path, "-") == 0) path = NULL;
    if (is_early && !is_regular(path)) return false;
    file->source = jq_source_open(path, session->reading.syntax, queue->chunk_size);
    // The files in front may hold the last descriptors.
    if (is_early && file->source->file->descriptor < 0) {
      jq_source_close(file->source);
      file->source = NULL;
      return false;
    }
    // For a block from the middle of a file, whose first bytes say nothing about its format.
    file->source->decoding.is_settled = getenv("JQJ_PLAIN_INPUT") != NULL;
  }
  if (!file->partial) file->partial = jq_require_memory(calloc(1, sizeof(jq_job)));
  return jq_source_next(file->source, &file->partial->chunk, has_helpers);
}

static void await_input(jq_queue* queue, const jq_input_file* file) {
  jq_crew* crew = &queue->crew;
  queue->is_starved = true;
  if (queue->on_starving) queue->on_starving(queue);
  int alarm = crew->alarm;
  jq_crew_unlock(crew);
  jq_await_input(file->source->file->descriptor, alarm, &crew->session->sink);
  jq_crew_lock(crew);
  queue->is_starved = false;
}

static jq_job* enqueue(jq_queue* queue, jq_input_file* file) {
  jq_job* job = file->partial;
  file->partial = NULL;
  job->state = JQ_JOB_LOADING;
  job->chunk.ends_input = job->chunk.ends_file && file == &queue->files[queue->file_count - 1];
  *(file->first ? &file->last->next : &file->first) = job;
  file->last = job;
  file->jobs++;
  queue->jobs++;
  const jq_file* bytes = file->source->file;
  file->is_rereadable_archive = job->chunk.compression && bytes->is_regular && !bytes->is_standard_input;
  file->is_exhausted = job->chunk.ends_file;
  while (queue->reading_file < queue->file_count && queue->files[queue->reading_file].is_exhausted) {
    queue->reading_file++;
  }
  queue->volume +=
      job->chunk.text.length + job->chunk.deferred + job->chunk.ends_file * queue->chunk_size / FILES_PER_CHUNK;
  if (queue->volume >= CHUNKS_BEFORE_THREADS * queue->chunk_size && !job->chunk.ends_input) jq_crew_grow(&queue->crew);
  return job;
}

static void finish_loading(jq_queue* queue, jq_input_file* file, jq_job* job, jq_scanner* scanner) {
  // A lone thread does better to validate each record just before it filters it.
  bool scans = queue->scans && (queue->crew.helper_count > 0 || scanner->joins);
  jq_source* source = file->source;
  bool closes = file->is_exhausted && file->users == 1;
  if (closes) file->source = NULL;
  jq_crew_unlock(&queue->crew);
  jq_source_complete(source, &job->chunk);
  if (closes) jq_source_close(source);
  if (scans) jq_scan_chunk(scanner, &job->chunk);
  job->tally = (jq_tally){0};
  jq_crew_lock(&queue->crew);
  job->state = JQ_JOB_LOADED;
  if (--file->users == 0 && file->is_exhausted) {
    jq_source_close(file->source);
    file->source = NULL;
  }
}

bool jq_queue_load(jq_queue* queue, jq_scanner* scanner, bool may_wait) {
  jq_input_file* file = file_to_read(queue);
  if (!file) return false;
  bool is_early = file != &queue->files[queue->reading_file];
  bool has_helpers = queue->crew.helper_count > 0;
  claim(queue, file);
  jq_crew_unlock(&queue->crew);
  bool has_chunk = choose_chunk(queue, file, is_early, has_helpers);
  jq_crew_lock(&queue->crew);
  if (!has_chunk && is_early) file->must_wait = true;
  if (!has_chunk && !is_early && may_wait) await_input(queue, file);
  file->is_busy = false;
  if (has_chunk) {
    jq_job* job = enqueue(queue, file);
    jq_crew_wake(&queue->crew);
    finish_loading(queue, file, job, scanner);
  } else {
    file->users--;
  }
  jq_crew_wake(&queue->crew);
  return has_chunk || is_early || may_wait;
}
