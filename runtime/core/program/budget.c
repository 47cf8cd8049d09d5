#include "runtime/core/program/budget.h"

#include "runtime/core/program/error.h"

enum { STEPS_BETWEEN_CHECKS = 1024 };

void jq_set_budget(jq_budget* budget) {
  jq_this_thread.budget = budget;
  jq_this_thread.steps_left = budget ? 0 : INT64_MAX;
  jq_this_thread.most_taken = budget ? jq_own_heap.taken + budget->bytes : INT64_MAX;
}

bool jq_renew_steps(void) {
  jq_budget* budget = jq_this_thread.budget;
  if (!budget) {
    jq_set_budget(NULL);
    return true;
  }
  budget->steps -= STEPS_BETWEEN_CHECKS;
  budget->is_spent = budget->steps < 0 || jq_own_heap.taken > jq_this_thread.most_taken;
  if (budget->is_spent || __atomic_load_n(budget->is_cancelled, __ATOMIC_RELAXED)) {
    jq_abandon(jq_null());
    return false;
  }
  jq_this_thread.steps_left = STEPS_BETWEEN_CHECKS;
  return true;
}
