// Sharing a task among the threads of a pool: see jq_task. Every function is called with the pool's lock held.
#pragma once

#include "runtime/execution/threads/pool.h"

JQ_BEGIN_C

// Zero-initialise it. There is one task at a time.
typedef struct jq_task_board {
  jq_task* task;  // Or NULL.
  size_t next;    // The first item that has not been started.
  size_t consumed;
  size_t window;  // How many items may be in flight, each in a slot.
  struct jq_task_slot* slots;
  unsigned producers;
} jq_task_board;

// Produces one item, and returns false if none can be started now. Lets go of the lock meanwhile.
bool jq_help_with_task(jq_task_board* board, jq_pool* pool);

// What the thread that shares a task tells its owner.
typedef struct jq_task_watcher jq_task_watcher;
struct jq_task_watcher {
  bool* is_waiting;                                            // Set while it sleeps.
  void (*note_progress)(jq_task_watcher* self, double share);  // It ends with 0.
};

// Returns when no thread is working on `task` any more.
void jq_run_task(jq_task_board* board, jq_pool* pool, jq_task* task, jq_task_watcher* watcher);

JQ_END_C
