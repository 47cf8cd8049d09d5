#include "runtime/execution/threads/queue.h"

#include <stdlib.h>
#include <sys/stat.h>

#include "runtime/core/base/memory.h"
#include "runtime/execution/threads/condense.h"

enum {
  CHUNKS_BEFORE_THREADS = 2,
  FILES_PER_CHUNK = 32,  // Opening so many takes about as long as filtering a chunk.
  JOBS_PER_THREAD = 3,
  JOBS_BESIDE_AN_ARCHIVE = 16,
  CONDENSED_BYTES_PER_HELPER = 16 << 20,
};

void jq_queue_init(jq_queue* queue, jq_session* session, void (*work)(void*)) {
  *queue = (jq_queue){.file_count = session->files.count};
  queue->files = jq_require_memory(calloc(queue->file_count, sizeof *queue->files));
  jq_pool_init(&queue->pool, session, work, queue);
}

static void free_jobs(jq_job* job) {
  while (job) {
    jq_job* next = job->next;
    jq_chunk_free(&job->input.chunk);
    jq_transcript_free(&job->output.transcript);
    free(job);
    job = next;
  }
}

// Damage usually shows only in the checksum at the end of a member, long after the text that it garbled.
static void report_later_damage(jq_session* session, const jq_input_file* file) {
  jq_problem problem = {0};
  for (const jq_job* job = file->first; job && !problem.kind; job = job->next) problem = job->input.chunk.problem;
  if (!problem.kind && file->source) problem = jq_source_find_problem(file->source);
  if (problem.kind != JQ_DAMAGED) return;
  jq_message message = jq_problem_message(problem, file->first->input.chunk.file);
  jq_session_say(session, JQ_MESSAGE_BAD_FILE, &message);
}

void jq_queue_free(jq_queue* queue) {
  jq_pool_free(&queue->pool);
  const jq_tally* tally = &queue->pool.session->tally;
  const jq_job* last = jq_queue_oldest(queue);
  if (last && last->input.chunk.compression && tally->has_parse_error && tally->stop != JQ_STOPPED_BY_FILE) {
    report_later_damage(queue->pool.session, &queue->files[queue->oldest_file]);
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

static void discard_output(jq_job* job) {
  job->output.transcript.results.length = job->output.transcript.messages.length = 0;
}

static void release(jq_queue* queue, jq_job* job) {
  if (--job->users > 0) return;
  discard_output(job);
  job->next = queue->spare_jobs;
  queue->spare_jobs = job;
}

void jq_queue_begin_attempt(jq_input_file* file, jq_attempt* attempt) {
  jq_job* job = file->first_unstarted;
  file->first_unstarted = job->next;
  *attempt = (jq_attempt){job};
  job->state = JQ_JOB_RUNNING;
  job->attempt = attempt;
  job->users++;
}

void jq_queue_end_attempt(jq_queue* queue, jq_attempt* attempt) {
  queue->pool.orphans -= attempt->is_cancelled;
  release(queue, attempt->job);
  attempt->job = NULL;
}

void jq_queue_cancel(jq_queue* queue, jq_job* job) {
  if (job->state == JQ_JOB_RUNNING) {
    job->attempt->is_cancelled = true;
    queue->pool.orphans++;
  }
  discard_output(job);
  job->state = JQ_JOB_READY;
}

void jq_queue_drop_first(jq_queue* queue, jq_input_file* file) {
  jq_job* job = file->first;
  file->first = job->next;
  file->jobs -= !job->condensed_size;
  queue->jobs -= !job->condensed_size;
  queue->condensed_bytes -= job->condensed_size;
  job->condensed_size = 0;
  release(queue, job);
  jq_pool_wake(&queue->pool);
}

void jq_queue_retire_oldest(jq_queue* queue) {
  jq_input_file* file = &queue->files[queue->oldest_file];
  queue->oldest_file += file->first->input.chunk.ends_file;
  jq_queue_drop_first(queue, file);
}

void jq_queue_rewind(jq_queue* queue, jq_input_file* file) {
  while (file->first) {
    jq_queue_cancel(queue, file->first);
    jq_queue_drop_first(queue, file);
  }
  jq_source_close(file->source);
  *file = (jq_input_file){0};
  size_t index = file - queue->files;
  if (index < queue->reading_file) queue->reading_file = index;
}

// The oldest file always has room of its own, or files that were read ahead could keep it from ever being finished.
static bool has_room(const jq_queue* queue, const jq_input_file* file) {
  const jq_input_file* oldest = &queue->files[queue->oldest_file];
  size_t room = (size_t)JOBS_PER_THREAD * (queue->pool.helper_count + 1);
  if (file == oldest) return file->jobs < room;
  return queue->jobs < room + (oldest->is_rereadable_archive ? JOBS_BESIDE_AN_ARCHIVE : 0);
}

static jq_input_file* file_to_read(const jq_queue* queue) {
  for (size_t i = queue->reading_file; i < queue->file_count; i++) {
    jq_input_file* file = &queue->files[i];
    if ((file->must_wait && i > queue->reading_file) || !has_room(queue, file)) break;
    if (!file->is_claimed && !file->is_exhausted) return file;
  }
  return NULL;
}

// The memory of a job that this thread has loaded is in its own cache. Another's is taken only if there are more.
static jq_job** spare_job_for(jq_queue* queue, const jq_loader* loader) {
  jq_job** place = &queue->spare_jobs;
  while (*place && (*place)->loader != loader && (*place)->next) place = &(*place)->next;
  return *place && ((*place)->loader == loader || place != &queue->spare_jobs) ? place : NULL;
}

static void claim(jq_queue* queue, jq_input_file* file, const jq_loader* loader) {
  file->is_claimed = true;
  file->loaders++;
  if (file == &queue->files[queue->opened_files]) queue->opened_files++;
  jq_job** spare = file->partial ? NULL : spare_job_for(queue, loader);
  if (!spare) return;
  file->partial = *spare;
  *spare = file->partial->next;
  file->partial->next = NULL;
  jq_chunk_clear(&file->partial->input.chunk);
}

static bool is_regular(const char* path) {
  struct stat status;
  return path && stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

static void configure_source(jq_source* source, const jq_options* options) {
  source->decoding.is_settled = options->is_plain_input;
  if (source->file->is_standard_input && options->stdin_name) source->name = options->stdin_name;
  if (options->has_range) jq_narrow_source(source, options->range);
}

static unsigned most_threads(const void* options) { return jq_most_threads(options); }

// For the thread that has claimed `file`, without the lock. Returns whether the partial job now has its chunk.
static bool choose_chunk(const jq_queue* queue, jq_input_file* file, bool is_early, bool has_helpers) {
  const jq_session* session = queue->pool.session;
  if (!file->source) {
    const char* path = session->files.items[file - queue->files];
    if (strcmp(path, "-") == 0) path = NULL;
    if (is_early && !is_regular(path)) return false;
    file->source = jq_source_open(path, session->reading.syntax, session->options->chunk_size);
    // The files in front may hold the last descriptors.
    if (is_early && file->source->file->descriptor < 0) {
      jq_source_close(file->source);
      file->source = NULL;
      return false;
    }
    configure_source(file->source, session->options);
  }
  // Files that are read ahead have one thread each, so that only one decoder at a time holds memory for more.
  file->source->decoding.threads = (jq_thread_allowance){is_early ? NULL : most_threads, session->options};
  if (!file->partial) file->partial = jq_require_memory(calloc(1, sizeof(jq_job)));
  return jq_source_next(file->source, &file->partial->input.chunk, has_helpers);
}

static void await_input(jq_queue* queue, const jq_input_file* file) {
  jq_pool* pool = &queue->pool;
  queue->is_starved = true;
  queue->on_starving(queue);
  int alarm = pool->alarm;
  jq_pool_unlock(pool);
  jq_await_input(file->source->file->descriptor, alarm, &pool->session->sink);
  jq_pool_lock(pool);
  queue->is_starved = false;
}

static jq_job* enqueue(jq_queue* queue, jq_input_file* file) {
  jq_job* job = file->partial;
  jq_chunk* chunk = &job->input.chunk;
  file->partial = NULL;
  job->state = JQ_JOB_LOADING;
  job->users = 1;
  chunk->ends_input = chunk->ends_file && file == &queue->files[queue->file_count - 1];
  *(file->first ? &file->last->next : &file->first) = job;
  file->last = job;
  if (!file->first_unstarted) file->first_unstarted = job;
  file->jobs++;
  queue->jobs++;
  const jq_file* bytes = file->source->file;
  file->is_rereadable_archive = chunk->compression && bytes->is_regular && !bytes->is_standard_input;
  file->is_exhausted = chunk->ends_file;
  while (queue->reading_file < queue->file_count && queue->files[queue->reading_file].is_exhausted) {
    queue->reading_file++;
  }

  size_t chunk_size = queue->pool.session->options->chunk_size;
  queue->volume += chunk->text.length + chunk->deferred + chunk->ends_file * chunk_size / FILES_PER_CHUNK;
  if (queue->volume >= CHUNKS_BEFORE_THREADS * chunk_size && !chunk->ends_input) jq_pool_grow(&queue->pool);
  return job;
}

// A thread that filters a chunk does better to validate each record just before it runs the program on it.
static bool is_worth_scanning(const jq_queue* queue, const jq_input_file* file) {
  const jq_reader_options* reading = &queue->pool.session->reading;
  if (reading->syntax != JQ_SYNTAX_RAW && (reading->exact.seq || (reading->exact.stream && queue->is_in_order)))
    return false;
  if (queue->is_in_order)
    return reading->slurp || (queue->pool.helper_count > 0 && !queue->pool.session->plan->scans_inputs);
  return file->is_rereadable_archive && file != &queue->files[queue->oldest_file];
}

static void work_ahead(jq_ahead* ahead, const jq_assignment* assignment, jq_chunk* chunk) {
  jq_reader_counts counts = {0};
  chunk->is_past_budget = jq_work_ahead(ahead, assignment, chunk, jq_chunk_text(chunk), &chunk->entries, &counts);
  chunk->entries_for = assignment->pipeline->serial;
  chunk->scan.matched_records = counts.matched_records;
  chunk->scan.native_records = counts.native_records;
  chunk->scan.exact_bytes = counts.exact_bytes;
}

static void condense_jobs(jq_queue* queue, jq_input_file* file) {
  const jq_pipeline* pipeline = queue->assignment.pipeline;
  bool takes_whole_files = pipeline && queue->assignment.container == JQ_NULL &&
                           (pipeline->scan->plan->kind == JQ_SCAN || jq_session_has_one_reader(queue->pool.session));
  if (!takes_whole_files || !file->is_rereadable_archive || file == &queue->files[queue->oldest_file]) return;
  while (queue->condensed_bytes < (size_t)CONDENSED_BYTES_PER_HELPER * queue->pool.helper_count) {
    jq_job* job = file->last_condensed ? file->last_condensed->next : file->first;
    if (!job || job->state != JQ_JOB_READY || job->input.chunk.entries_for != pipeline->serial) return;
    if (file->first->input.chunk.entries_for != pipeline->serial || !jq_condense(job)) return;
    queue->condensed_bytes += job->condensed_size;
    queue->jobs--;
    file->jobs--;
    file->last_condensed = job;
  }
}

static void finish_loading(jq_queue* queue, jq_input_file* file, jq_job* job, jq_loader* loader) {
  jq_assignment assignment = queue->assignment;
  queue->assignees += assignment.pipeline != NULL;
  bool scans = !assignment.pipeline && is_worth_scanning(queue, file);
  jq_source* source = file->source;
  bool closes = file->is_exhausted && file->loaders == 1;
  if (closes) file->source = NULL;
  jq_pool_unlock(&queue->pool);
  jq_source_complete(source, &job->input.chunk);
  if (closes) jq_source_close(source);
  if (assignment.pipeline) work_ahead(loader->ahead, &assignment, &job->input.chunk);
  if (scans) jq_scan_chunk(&loader->scanner, &job->input.chunk);
  job->input.edges = jq_edges_of_chunk(&job->input.chunk, loader->scanner.syntax);
  jq_pool_lock(&queue->pool);
  queue->assignees -= assignment.pipeline != NULL;
  job->state = JQ_JOB_READY;
  condense_jobs(queue, file);
  if (--file->loaders == 0 && file->is_exhausted) {
    jq_source_close(file->source);
    file->source = NULL;
  }
}

bool jq_queue_load(jq_queue* queue, jq_loader* loader, bool may_wait) {
  jq_input_file* file = file_to_read(queue);
  if (!file) return false;
  bool is_early = file != &queue->files[queue->reading_file];
  bool has_helpers = queue->pool.helper_count > 0;
  claim(queue, file, loader);
  jq_pool_unlock(&queue->pool);
  bool has_chunk = choose_chunk(queue, file, is_early, has_helpers);
  jq_pool_lock(&queue->pool);
  if (!has_chunk && is_early) file->must_wait = true;
  if (!has_chunk && !is_early && may_wait) await_input(queue, file);
  file->is_claimed = false;
  if (has_chunk) {
    jq_job* job = enqueue(queue, file);
    job->loader = loader;
    jq_pool_wake(&queue->pool);
    finish_loading(queue, file, job, loader);
  } else {
    file->loaders--;
  }
  jq_pool_wake(&queue->pool);
  return has_chunk || is_early || may_wait;
}
