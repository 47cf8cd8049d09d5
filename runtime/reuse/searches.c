// Deciding which containers get an index. Each thread keeps its own.
#include "runtime/reuse/searches.h"

#include "runtime/reuse/key_index.h"

enum {
  SMALLEST_INDEXED = 32,
  SEARCHES_BEFORE_INDEX = 8,
  MOST_INDEXES = 12,
  MOST_WATCHED = 4,
};

// Searches of one container at one site. A container is known by its bits.
typedef struct search {
  uint64_t site;
  jq_value container;
  uint64_t searches;
  uint64_t last_use;
  jq_value index;
} search;

// A watched container is not retained, so its bits may come to mean another, which at worst makes a needless index.
// An indexed one is retained, so it cannot change.
static __thread search watched[MOST_WATCHED];
static __thread search indexed[MOST_INDEXES];
static __thread uint64_t uses;
// How many indexes in a row were dropped without having paid. Each doubles the searches that the next one takes.
static __thread unsigned wasted;

static bool is_forced;
static size_t index_count;

static search* find(search* searches, size_t count, uint64_t site, jq_value container) {
  for (search* entry = searches; entry < searches + count; entry++) {
    if (jq_same_bits(entry->container, container) && entry->site == site) return entry;
  }
  return NULL;
}

static search* least_recent(search* searches, size_t count) {
  search* oldest = searches;
  for (search* entry = searches; entry < searches + count; entry++) {
    if (entry->last_use < oldest->last_use) oldest = entry;
  }
  return oldest;
}

static void drop(search* entry) {
  enum { MOST_DOUBLINGS = 10 };
  if (entry->last_use == 0) return;
  wasted = entry->searches >= SEARCHES_BEFORE_INDEX ? 0 : wasted + (wasted < MOST_DOUBLINGS);
  jq_release(entry->index);
  jq_release(entry->container);
  *entry = (search){0};
}

static bool is_abandoned(jq_value container) {
  return jq_is_counted(container) && *(uint32_t*)jq_block(container) == 1;
}

static search* add_index(uint64_t site, jq_value container) {
  for (search* entry = indexed; entry < indexed + MOST_INDEXES; entry++) {
    if (is_abandoned(entry->container)) drop(entry);
  }
  search* entry = least_recent(indexed, MOST_INDEXES);
  drop(entry);
  *entry = (search){.site = site, .container = jq_retain(container), .index = jq_key_index_new(jq_size(container))};
  __atomic_add_fetch(&index_count, 1, __ATOMIC_RELAXED);
  return entry;
}

// Counts the searches, and returns whether there have been enough.
static bool watch(uint64_t site, jq_value container, uint32_t searches) {
  search* entry = find(watched, MOST_WATCHED, site, container);
  if (!entry) *(entry = least_recent(watched, MOST_WATCHED)) = (search){site, container};
  entry->last_use = ++uses;
  entry->searches += searches;
  if (entry->searches < (uint64_t)SEARCHES_BEFORE_INDEX << wasted && searches < SMALLEST_INDEXED) return false;
  *entry = (search){0};
  return true;
}

jq_value jq_search_index(uint64_t site, jq_value container, uint32_t searches) {
  uint32_t size = jq_size(container);
  if (size < (is_forced ? 1 : SMALLEST_INDEXED) || size > JQ_MOST_INDEXED_KEYS) return jq_null();
  search* entry = find(indexed, MOST_INDEXES, site, container);
  if (!entry && !is_forced && !watch(site, container, searches)) return jq_null();
  if (!entry) entry = add_index(site, container);
  entry->last_use = ++uses;
  entry->searches += searches;
  return jq_retain(entry->index);
}

// The site is a cell, of which only the address is used.
jq_value jq_op_search_index(jq_value site, jq_value container) { return jq_search_index(site.body, container, 1); }

uint32_t jq_consult_index(jq_value index, uint32_t position, jq_value key, jq_value wanted) {
  jq_key_index_learn(index, position, key);
  return jq_key_index_find_after(index, position, wanted);
}

void jq_force_search_indexes(void) { is_forced = true; }

void jq_forget_searches(void) {
  for (search* entry = indexed; entry < indexed + MOST_INDEXES; entry++) drop(entry);
}

size_t jq_search_index_count(void) { return __atomic_load_n(&index_count, __ATOMIC_RELAXED); }
