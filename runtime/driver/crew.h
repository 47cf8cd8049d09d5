// The threads of a session, and the one lock under which they share work.
#pragma once

#include <pthread.h>

#include "runtime/driver/session.h"

JQ_BEGIN_C

// Every function but the first and the last is called with the lock held.
typedef struct jq_crew {
  pthread_mutex_t lock;
  pthread_cond_t changed;
  jq_session* session;
  void (*work)(void* argument);  // What a new thread does. It starts and ends without the lock.
  void* argument;
  pthread_t* helpers;
  unsigned helper_count;
  unsigned most_threads;  // 0 until the first helper is wanted.
  unsigned active;        // Threads that have not left, the first one included.
  unsigned strays;        // Those that run the program on what turned out not to be records.
  int alarm;              // Becomes readable at the end. -1 while there are no helpers.
  bool is_over;
} jq_crew;

void jq_crew_init(jq_crew* crew, jq_session* session, void (*work)(void*), void* argument);

// Starts one more helper, if the options and the machine allow.
void jq_crew_grow(jq_crew* crew);

static inline void jq_crew_lock(jq_crew* crew) { pthread_mutex_lock(&crew->lock); }
static inline void jq_crew_unlock(jq_crew* crew) { pthread_mutex_unlock(&crew->lock); }
static inline void jq_crew_sleep(jq_crew* crew) { pthread_cond_wait(&crew->changed, &crew->lock); }
static inline void jq_crew_wake(jq_crew* crew) { pthread_cond_broadcast(&crew->changed); }

// For a helper that cannot do its work, in place of jq_crew_leave.
void jq_crew_resign(jq_crew* crew);

// Tells every thread that nothing more is wanted.
void jq_crew_dismiss(jq_crew* crew);

// Each thread calls this once the crew is dismissed. Another may be running the program on a record that one thread
// would never have reached, perhaps for ever. If it does not leave soon, this concludes the session and exits.
void jq_crew_leave(jq_crew* crew);

// For the first thread, after it has left.
void jq_crew_free(jq_crew* crew);

JQ_END_C
