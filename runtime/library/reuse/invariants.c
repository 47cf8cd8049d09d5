#include "runtime/library/reuse/invariants.h"

#include <math.h>
#include <pthread.h>
#include <sys/resource.h>
#include <time.h>

#include "runtime/core/base/memory.h"
#include "runtime/core/program/error.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/object.h"

enum {
  DEEPEST = 256,
  FREE_PARTS = 16,
  VISITS_PER_NEW_PART = 16,
  MOST_EVALUATIONS = 1 << 24,  // The budget cannot overflow.
  // A claimant that runs out of memory waits for earlier records to be written, so they must not wait for ever.
  PATIENCE_SECONDS = 30,
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t settled = PTHREAD_COND_INITIALIZER;
static size_t shared_count;

// A container that holds a NaN equals itself and no other, so a program could tell that two evaluations gave the same
// one. These two look for a NaN. They return what is left of `budget`, which is negative if they find one or give up.

// For a variable. Only a container that the term has made can matter, and looking must not cost much more than making
// it: each new part earns so many visits. Views are passed over, so this does not serve for a term that parses JSON.
static int64_t inspect_new_parts(jq_value value, int64_t budget, int64_t earnings, unsigned depth) {
  if (jq_is(value, JQ_NUMBER)) return depth > 0 && isnan(jq_number_value(value)) ? -1 : budget;
  if (!jq_is_container(value) || !jq_is_counted(value) || jq_is_view(value)) return budget;
  if (depth == DEEPEST) return -1;
  if (!jq_is_unique(value)) earnings = 0;
  budget += (earnings - 1) * (int64_t)jq_size(value);
  for (uint32_t i = 0; i < jq_size(value) && budget >= 0; i++) {
    jq_value child = jq_is(value, JQ_ARRAY) ? jq_array_items(value)[i] : jq_object_members(value)[i].value;
    budget = inspect_new_parts(child, budget, earnings, depth + 1);
  }
  return budget;
}

// For a cell. The budget is in bytes of the frozen copy, in which a part is repeated wherever it occurs.
static int64_t inspect_all_parts(jq_value value, int64_t budget, unsigned depth) {
  if (jq_is(value, JQ_NUMBER)) return depth > 0 && isnan(jq_number_value(value)) ? -1 : budget;
  if (!jq_is_counted(value)) return budget;
  if (jq_is(value, JQ_STRING)) return budget - jq_size(value);
  // A frozen copy of a held error would be a plain array.
  if (depth == DEEPEST || jq_is_marked(value, JQ_ARRAY_HOLDS_ERROR)) return -1;
  budget -= (int64_t)sizeof value * jq_size(value);
  for (uint32_t i = 0; i < jq_size(value) && budget >= 0; i++) {
    jq_value child = jq_value_at(value, i);
    budget = inspect_all_parts(child, budget, depth + 1);
    jq_release(child);
  }
  return budget;
}

// A copy that would dwarf the whole process is mostly repetition.
static bool can_freeze(jq_value value) {
  enum { SMALL = 1 << 16 };
  if (inspect_all_parts(value, SMALL, 0) >= 0) return true;
  struct rusage usage;
  getrusage(RUSAGE_SELF, &usage);
  return inspect_all_parts(value, 4 * 1024L * usage.ru_maxrss, 0) >= 0;
}

// The next state of a variable whose state `kept` is absent: `value` if that can be used again, and otherwise absent.
// The body of such an absent counts the evaluations so far. Each time that they have doubled, they pay for another
// look.
jq_value jq_op_if_reusable(jq_value value, jq_value kept, jq_value is_parsed) {
  int64_t evaluations = (int64_t)kept.body + 1, earnings = VISITS_PER_NEW_PART * evaluations;
  bool looks = (evaluations & (evaluations - 1)) == 0 && evaluations <= MOST_EVALUATIONS;
  if (looks &&
      (jq_is_truthy(is_parsed) ? can_freeze(value) : inspect_new_parts(value, FREE_PARTS * earnings, earnings, 0) >= 0))
    return jq_retain(value);
  return jq_make(kept.head, evaluations);
}

jq_value jq_new_cell(void) {
  jq_cell* cell = jq_allocate_forever(sizeof *cell);
  *cell = (jq_cell){JQ_CELL_EMPTY};
  return jq_make(JQ_NUMBER, (uintptr_t)cell);
}

static bool is_unused(jq_cell* cell) { return __atomic_load_n(&cell->state, __ATOMIC_RELAXED) == JQ_CELL_UNUSED; }

jq_value jq_claim_cell(jq_cell* cell) {
  if (is_unused(cell)) return jq_absent();
  struct timespec deadline;
  clock_gettime(CLOCK_REALTIME, &deadline);
  deadline.tv_sec += PATIENCE_SECONDS;

  pthread_mutex_lock(&lock);
  while (cell->state == JQ_CELL_CLAIMED && pthread_cond_timedwait(&settled, &lock, &deadline) == 0) continue;
  if (cell->state == JQ_CELL_EMPTY) __atomic_store_n(&cell->state, JQ_CELL_CLAIMED, __ATOMIC_RELAXED);
  jq_value value = cell->state == JQ_CELL_FULL ? cell->value : jq_absent();
  pthread_mutex_unlock(&lock);
  return value;
}

// Only the first thread to finish counts, since a waiting one may have lost patience.
static void settle(jq_cell* cell, jq_cell_state state, jq_value value) {
  pthread_mutex_lock(&lock);
  if (cell->state == JQ_CELL_CLAIMED) {
    cell->value = value;
    shared_count += state == JQ_CELL_FULL;
    __atomic_store_n(&cell->state, state, __ATOMIC_RELEASE);
    pthread_cond_broadcast(&settled);
  }
  pthread_mutex_unlock(&lock);
}

// Consumes `value`, and returns an equal one.
jq_value jq_op_share(jq_value handle, jq_value value) {
  jq_cell* cell = jq_cell_of(handle);
  if (is_unused(cell)) return value;
  bool is_kept = can_freeze(value);
  if (is_kept) value = jq_freeze(value);
  settle(cell, is_kept ? JQ_CELL_FULL : JQ_CELL_UNUSED, is_kept ? value : jq_null());
  return value;
}

// A run that is abandoned may be repeated with more success.
jq_value jq_op_share_nothing(jq_value handle) {
  jq_cell* cell = jq_cell_of(handle);
  if (!is_unused(cell)) settle(cell, jq_is_abandoning() ? JQ_CELL_EMPTY : JQ_CELL_UNUSED, jq_null());
  return jq_null();
}

size_t jq_shared_value_count(void) { return shared_count; }
