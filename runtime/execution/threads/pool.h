// The threads of a session, and the one lock under which they share work.
//
// There is no reading thread and no writing thread: each does whichever step is due. None holds the lock while it
// reads, filters or writes.
#pragma once

#include <pthread.h>

#include "runtime/execution/loop/session.h"

JQ_BEGIN_C

// How many threads the options and the machine allow.
unsigned jq_most_threads(const jq_options* options);

// Every function below but the first and the last is called with the lock held.
typedef struct jq_pool {
  pthread_mutex_t lock;
  pthread_cond_t changed;
  jq_session* session;
  void (*work)(void* argument);  // What a new thread does. It starts and ends without the lock.
  void* argument;
  pthread_t* helpers;
  unsigned helper_count;
  unsigned most_threads;  // 0 until the first helper is wanted.
  unsigned active;        // Threads that have not left, the first one included.
  unsigned orphans;       // Those whose attempt was cancelled, and that have not noticed yet.
  int alarm;              // Becomes readable at the end. -1 while there are no helpers.
  bool is_over;
} jq_pool;

void jq_pool_init(jq_pool* pool, jq_session* session, void (*work)(void*), void* argument);

// Starts one more helper, if the options and the machine allow.
void jq_pool_grow(jq_pool* pool);

static inline void jq_pool_lock(jq_pool* pool) { pthread_mutex_lock(&pool->lock); }
static inline void jq_pool_unlock(jq_pool* pool) { pthread_mutex_unlock(&pool->lock); }
static inline void jq_pool_sleep(jq_pool* pool) { pthread_cond_wait(&pool->changed, &pool->lock); }
static inline void jq_pool_wake(jq_pool* pool) { pthread_cond_broadcast(&pool->changed); }

// For a helper that cannot do its work, in place of jq_pool_leave.
void jq_pool_resign(jq_pool* pool);

// Tells every thread that nothing more is wanted.
void jq_pool_dismiss(jq_pool* pool);

// Each thread calls this once the pool is dismissed, and waits for the others. One of them may be running the program
// on a record that a single thread would never have reached, perhaps for ever. If it does not leave soon, this
// concludes the session and exits the process.
void jq_pool_leave(jq_pool* pool);

// For the first thread, after it has left.
void jq_pool_free(jq_pool* pool);

JQ_END_C
