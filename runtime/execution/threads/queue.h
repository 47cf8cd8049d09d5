// The jobs that are in flight, in the order of the input. Any thread of the pool may load the next one.
//
// Memory is bounded by a few jobs for each thread, and by making a job with much output wait for its turn.
#pragma once

#include "runtime/execution/loop/ahead.h"
#include "runtime/execution/threads/job.h"
#include "runtime/execution/threads/pool.h"
#include "runtime/input/io/source.h"
#include "runtime/input/reader/scanner.h"

JQ_BEGIN_C

typedef struct jq_input_file {
  jq_source* source;
  jq_job* first;
  jq_job* first_unstarted;
  jq_job* last;
  jq_job* partial;  // It has some of a line, and is not in the list yet.
  unsigned jobs;
  unsigned loaders;  // Threads that need the source.
  bool is_claimed;   // One of them is choosing the next chunk, and alone may touch `source` and `partial`.
  bool is_exhausted;
  bool must_wait;  // It is not a regular file, so it is not opened before its turn.
  bool is_rereadable_archive;
  bool is_read_ahead;  // Its first job stands for all that was filtered before its turn: see read_ahead.h.
  jq_place read_ahead_end;
  jq_job* last_condensed;  // All before it are too.
} jq_input_file;

// Every function but the first and the last is called with the pool's lock held.
typedef struct jq_queue jq_queue;
struct jq_queue {
  jq_pool pool;
  // Called when a thread is about to wait for input.
  void (*on_starving)(jq_queue* queue);
  bool is_starved;
  bool is_in_order;  // Whether one thread filters everything, so that the others help with what they load.
  jq_assignment assignment;
  unsigned assignees;  // Threads that are working on it.
  jq_input_file* files;
  size_t file_count;
  size_t oldest_file;   // The first that is not all retired.
  size_t reading_file;  // The first that is not exhausted.
  size_t opened_files;  // None from here on has been touched.
  size_t jobs;          // Those that are condensed count only in the next, and so it is for a file's.
  size_t condensed_bytes;
  jq_job* spare_jobs;
  uint64_t volume;
};

// What a thread uses to prepare the chunks that it loads.
typedef struct jq_loader {
  jq_scanner scanner;
  jq_ahead* ahead;
} jq_loader;

// `work` is given the queue.
void jq_queue_init(jq_queue* queue, jq_session* session, void (*work)(void* queue));

// Loads a chunk, or waits for input if `may_wait`. Returns false if there was no such thing to do. Lets go of the lock
// meanwhile.
bool jq_queue_load(jq_queue* queue, jq_loader* loader, bool may_wait);

// The first job that has not been retired, or NULL if it is yet to be loaded.
jq_job* jq_queue_oldest(const jq_queue* queue);
void jq_queue_retire_oldest(jq_queue* queue);

// Starts `attempt` on the first unstarted job of `file`, which must be ready.
void jq_queue_begin_attempt(jq_input_file* file, jq_attempt* attempt);

// Ends `attempt`, however it went. The job's state is the caller's to set.
void jq_queue_end_attempt(jq_queue* queue, jq_attempt* attempt);

// Makes a job that is running or done ready again.
void jq_queue_cancel(jq_queue* queue, jq_job* job);

// Takes a file's first job out of the queue.
void jq_queue_drop_first(jq_queue* queue, jq_input_file* file);

// Drops all that has been read of a regular file with no loaders, so that it is read again.
void jq_queue_rewind(jq_queue* queue, jq_input_file* file);

// After a parse error in an archive, first reports any damage further on, which is then the likely cause.
void jq_queue_free(jq_queue* queue);

JQ_END_C
