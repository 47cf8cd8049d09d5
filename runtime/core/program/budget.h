// The budget of work that is done in advance, on input that the program may never reach.
//
// A fragment spends a step for each turn of a loop, each call and each row that it gives. Past its steps or its bytes,
// or once the work is cancelled, the run is abandoned, and is repeated in its turn with no budget.
#pragma once

#include "runtime/core/base/memory.h"
#include "runtime/core/program/context.h"

JQ_BEGIN_C

typedef struct jq_budget {
  int64_t steps;
  int64_t bytes;
  const bool* is_cancelled;  // Read atomically.
  bool is_spent;
} jq_budget;

// Charges this thread's work to `budget` from now on, or to none if that is NULL.
void jq_set_budget(jq_budget* budget);

// The slow path of jq_spend_step.
bool jq_renew_steps(void);

// Returns false if the run has been abandoned.
static inline bool jq_spend_step(void) {
  return JQ_LIKELY(--jq_this_thread.steps_left >= 0 && jq_own_heap.taken <= jq_this_thread.most_taken) ||
         jq_renew_steps();
}

JQ_END_C
