#include "runtime/execution/threads/tasks.h"

#include <stdlib.h>

#include "runtime/core/base/memory.h"

enum { ITEMS_PER_THREAD = 2 };

typedef struct jq_task_slot {
  jq_buffer produced;
  bool is_ready;
} jq_task_slot;

bool jq_help_with_task(jq_task_board* board, jq_pool* pool) {
  jq_task* task = board->task;
  if (!task || board->next == task->count || board->next == board->consumed + board->window) return false;
  size_t item = board->next++;
  jq_task_slot* slot = &board->slots[item % board->window];
  board->producers++;
  jq_pool_unlock(pool);
  slot->produced.length = 0;
  task->produce(task, item, &slot->produced);
  jq_pool_lock(pool);
  board->producers--;
  slot->is_ready = true;
  jq_pool_wake(pool);
  return true;
}

static void await_change(jq_pool* pool, bool* is_waiting) {
  *is_waiting = true;
  jq_pool_wake(pool);
  jq_pool_sleep(pool);
  *is_waiting = false;
}

// Returns whether to go on.
static bool consume(jq_task_board* board, jq_pool* pool, jq_task_slot* slot) {
  jq_task* task = board->task;
  jq_pool_unlock(pool);
  bool goes_on =
      !task->consume || task->consume(task, board->consumed, (jq_text){slot->produced.bytes, slot->produced.length});
  jq_pool_lock(pool);
  slot->is_ready = false;
  board->consumed++;
  jq_pool_wake(pool);
  return goes_on;
}

// For a task that comes about while an item of another is being consumed.
static void run_alone(jq_pool* pool, jq_task* task) {
  jq_pool_unlock(pool);
  jq_buffer produced = {0};
  for (size_t item = 0; item < task->count; item++, produced.length = 0) {
    task->produce(task, item, &produced);
    if (task->consume && !task->consume(task, item, (jq_text){produced.bytes, produced.length})) break;
  }
  jq_buffer_free(&produced);
  jq_pool_lock(pool);
}

void jq_run_task(jq_task_board* board, jq_pool* pool, jq_task* task, jq_task_watcher* watcher) {
  if (board->task) return run_alone(pool, task);
  for (size_t threads = pool->helper_count + 1; threads < task->count; threads++) {
    jq_pool_grow(pool);
    if (pool->helper_count < threads) break;
  }
  size_t window = ITEMS_PER_THREAD * (pool->helper_count + (size_t)1);
  *board = (jq_task_board){task, .window = window, .slots = jq_require_memory(calloc(window, sizeof(jq_task_slot)))};
  jq_pool_wake(pool);
  for (bool goes_on = true; goes_on && board->consumed < task->count;) {
    jq_task_slot* slot = &board->slots[board->consumed % window];
    if (slot->is_ready) {
      goes_on = consume(board, pool, slot);
      if (!task->is_interlude)
        watcher->note_progress(
            watcher, goes_on && board->consumed < task->count ? (double)board->consumed / (double)task->count : 0);
    } else if (!jq_help_with_task(board, pool)) {
      await_change(pool, watcher->is_waiting);
    }
  }
  board->task = NULL;
  while (board->producers > 0) await_change(pool, watcher->is_waiting);
  for (size_t i = 0; i < window; i++) jq_buffer_free(&board->slots[i].produced);
  free(board->slots);
}
