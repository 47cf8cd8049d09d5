#include "runtime/library/reuse/lists.h"

#include <stdlib.h>

#include "runtime/core/base/memory.h"

// A list is known by its bits. Those of one that has been freed may come to mean another, as they do for a list in each
// record. So after some uses it is retained, and only if it then comes again is it known to be the same.
enum { SMALLEST_INDEXED = 4, RETAINED_AT_USE = 4, INDEXED_AT_USE = 6 };

// Frozen lists keep nothing alive, so there is room for many. All others share one more set.
enum { WAYS = 16, FROZEN_SETS = 64 };

typedef struct entry {
  jq_value list;
  jq_list_indexer indexer;
  uint64_t uses;
  uint64_t last_use;
  const void* index;
  jq_buffer memory;
} entry;

static __thread entry (*sets)[WAYS];
static __thread uint64_t all_uses;

static bool is_forced;
static size_t index_count;

static entry* set_of(jq_value list) {
  if (JQ_UNLIKELY(!sets)) sets = jq_require_memory(calloc(FROZEN_SETS + 1, sizeof *sets));
  return sets[jq_is_counted(list) ? FROZEN_SETS : (list.head * 0x9E3779B97F4A7C15ULL >> 48) % FROZEN_SETS];
}

static void drop(entry* known) {
  if (known->uses >= RETAINED_AT_USE) jq_release(known->list);
  jq_buffer_free(&known->memory);
  *known = (entry){0};
}

static bool is_abandoned(const entry* known) {
  return known->uses >= RETAINED_AT_USE && jq_is_counted(known->list) && *(uint32_t*)jq_block(known->list) == 1;
}

static entry* add(entry* set, jq_value list, jq_list_indexer indexer) {
  entry* oldest = set;
  for (entry* known = set; known < set + WAYS; known++) {
    if (is_abandoned(known)) drop(known);
    if (known->last_use < oldest->last_use) oldest = known;
  }
  drop(oldest);
  *oldest = (entry){list, indexer};
  if (is_forced || !jq_is_counted(list)) {
    jq_retain(list);
    oldest->uses = is_forced ? INDEXED_AT_USE - 1 : RETAINED_AT_USE;
  }
  return oldest;
}

static entry* find(jq_value list, jq_list_indexer indexer) {
  entry* set = set_of(list);
  for (entry* known = set; known < set + WAYS; known++) {
    if (jq_same_bits(known->list, list) && known->indexer == indexer) return known;
  }
  return add(set, list, indexer);
}

const void* jq_list_index(jq_value list, jq_list_indexer indexer) {
  if (jq_size(list) < SMALLEST_INDEXED && !is_forced) return NULL;
  entry* known = find(list, indexer);
  known->last_use = ++all_uses;
  if (++known->uses == RETAINED_AT_USE) jq_retain(list);
  if (known->uses == INDEXED_AT_USE) {
    known->index = indexer(list, &known->memory);
    __atomic_add_fetch(&index_count, known->index != NULL, __ATOMIC_RELAXED);
  }
  return known->index;
}

void jq_force_list_indexes(void) { is_forced = true; }

void jq_forget_lists(void) {
  for (size_t set = 0; sets && set <= FROZEN_SETS; set++) {
    for (size_t way = 0; way < WAYS; way++) drop(&sets[set][way]);
  }
  free(sets);
  sets = NULL;
}

size_t jq_list_index_count(void) { return __atomic_load_n(&index_count, __ATOMIC_RELAXED); }
