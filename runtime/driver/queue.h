// The chunks that are in flight, in the order of the input. Any thread of the crew may load the next one.
#pragma once

#include "runtime/driver/crew.h"
#include "runtime/io/scanner.h"
#include "runtime/io/source.h"

JQ_BEGIN_C

typedef enum jq_job_state { JQ_JOB_LOADING, JQ_JOB_LOADED, JQ_JOB_RUNNING, JQ_JOB_DONE } jq_job_state;

typedef struct jq_job jq_job;
struct jq_job {
  jq_job* next;  // In its file.
  jq_job_state state;
  bool is_stray;  // It was running when its file was rewound. Its thread recycles it.
  jq_chunk chunk;
  jq_transcript transcript;
  jq_tally tally;
};

typedef struct jq_input_file {
  jq_source* source;
  jq_job* first;
  jq_job* last;
  jq_job* partial;  // It has some of a line, and is not in the list yet.
  unsigned jobs;
  unsigned users;  // Threads that need the source.
  bool is_busy;    // One of them is choosing the next chunk.
  bool is_exhausted;
  bool must_wait;  // It is not a regular file, so it is not opened before its turn.
  bool is_rereadable_archive;
  bool is_guessed;   // Its first job is a guess: see guess.h.
  jq_place guessed;  // The end of that job.
} jq_input_file;

// Every function but the first and the last is called with the crew's lock held.
typedef struct jq_queue jq_queue;
struct jq_queue {
  jq_crew crew;
  // Called when a thread is about to wait for input. May be NULL.
  void (*on_starving)(jq_queue* queue);
  bool is_starved;
  bool scans;
  size_t chunk_size;
  jq_input_file* files;
  size_t file_count;
  size_t oldest_file;   // The first that is not all retired.
  size_t reading_file;  // The first that is not exhausted.
  size_t opened_files;  // None from here on has been touched.
  size_t jobs;
  jq_job* spare_jobs;
  uint64_t volume;
};

// `work` is given the queue.
void jq_queue_init(jq_queue* queue, jq_session* session, void (*work)(void* queue));

// Loads a chunk, or waits for input if `may_wait`. Returns false if there was no such thing to do. Lets go of the lock
// meanwhile.
bool jq_queue_load(jq_queue* queue, jq_scanner* scanner, bool may_wait);

// The first job that has not been retired, or NULL if it is yet to be loaded.
jq_job* jq_queue_oldest(const jq_queue* queue);
void jq_queue_retire_oldest(jq_queue* queue);

// Takes a file's first job out of the queue, and recycles it unless it is running.
void jq_queue_drop_first(jq_queue* queue, jq_input_file* file);
void jq_queue_recycle(jq_queue* queue, jq_job* job);

// Drops all that has been read of a regular file with no users, so that it is read again.
void jq_queue_rewind(jq_queue* queue, jq_input_file* file);

// After a parse error in an archive, first reports any damage further on, which is then the likely cause.
void jq_queue_free(jq_queue* queue);

JQ_END_C
