// Deciding which containers get an index. Each thread keeps its own.
//
// An index costs about as much as a few scans of its container. So it is made only once searches have taken that many
// steps without one, and it has paid only once it has saved as many.
#include "runtime/library/reuse/searches.h"

#include "runtime/core/value/array.h"
#include "runtime/core/value/held.h"
#include "runtime/library/reuse/key_index.h"

enum {
  SMALLEST_INDEXED = 32,  // In children. So many searches at once also get an index without being watched first.
  SCANS_PER_INDEX = 4,
  MOST_INDEXES = 16,
  MOST_WATCHED = 16,
};

// Searches of one container at one site. A container is known by its bits.
typedef struct search {
  uint64_t site;
  jq_value container;
  uint32_t most_children;
  uint64_t steps;  // While it is watched.
  uint64_t last_use;
  jq_value index;
} search;

// A watched container is not retained, so its bits may come to mean another, which at worst makes a needless index.
// An indexed one is retained, so it cannot change until its index has been dropped.
static __thread search watched[MOST_WATCHED];
static __thread search indexed[MOST_INDEXES];
static __thread uint64_t uses;
// How many indexes in a row were dropped without having paid. Each doubles the steps that the next one takes.
static __thread unsigned wasted;

static bool is_forced;
static size_t index_count;

// An array that is appended to keeps its index: a block that is retained only ever gains elements at its end.
static bool may_grow(jq_value container) { return jq_is(container, JQ_ARRAY) && !jq_is_view(container); }

static bool is_search_of(const search* entry, jq_value container) {
  if (entry->container.head != container.head) return false;
  if (!may_grow(container)) return entry->container.body == container.body;
  return jq_offset(entry->container) == jq_offset(container) && jq_size(container) <= entry->most_children;
}

static search new_search(uint64_t site, jq_value container) {
  uint32_t size = jq_size(container), most = size;
  if (may_grow(container)) most = ((const jq_array_block*)jq_block(container))->capacity - jq_offset(container);
  return (search){site, container, most < 2 * size ? most : 2 * size};
}

static search* find(search* searches, size_t count, uint64_t site, jq_value container) {
  for (search* entry = searches; entry < searches + count; entry++) {
    if (is_search_of(entry, container) && entry->site == site) return entry;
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
  bool has_paid = jq_key_index_skipped(entry->index) >= (uint64_t)SCANS_PER_INDEX * jq_size(entry->container);
  wasted = has_paid ? 0 : wasted + (wasted < MOST_DOUBLINGS);
  jq_release(entry->index);
  jq_release(entry->container);
  *entry = (search){0};
}

static bool is_abandoned(jq_value container) {
  return jq_is_counted(container) && *(uint32_t*)jq_block(container) == 1;
}

// If only indexes and the caller hold `container`, drops those indexes, so that it can be changed in place.
static void let_go_of(jq_value container) {
  uint32_t holders = 1;
  for (search* entry = indexed; entry < indexed + MOST_INDEXES; entry++)
    holders += entry->container.head == container.head;
  if (*(uint32_t*)jq_block(container) != holders) return;
  for (search* entry = indexed; entry < indexed + MOST_INDEXES; entry++) {
    if (entry->container.head == container.head) drop(entry);
  }
}

static search* add_index(uint64_t site, jq_value container) {
  jq_evict_from_cache = let_go_of;
  for (search* entry = indexed; entry < indexed + MOST_INDEXES; entry++) {
    if (is_abandoned(entry->container)) drop(entry);
  }
  search* entry = least_recent(indexed, MOST_INDEXES);
  drop(entry);
  *entry = new_search(site, jq_retain(container));
  entry->index = jq_key_index_new(entry->most_children);
  __atomic_add_fetch(&index_count, 1, __ATOMIC_RELAXED);
  return entry;
}

static search* watch(uint64_t site, jq_value container) {
  search* entry = find(watched, MOST_WATCHED, site, container);
  if (!entry) *(entry = least_recent(watched, MOST_WATCHED)) = new_search(site, container);
  entry->last_use = ++uses;
  return entry;
}

void jq_count_search_steps(jq_value watch) { watched[(size_t)jq_number_value(watch)].steps += JQ_STEPS_PER_COUNT; }

jq_value jq_search_index(uint64_t site, jq_value container, uint32_t searches) {
  uint32_t size = jq_size(container);
  if (size < (is_forced ? 1 : SMALLEST_INDEXED) || size > JQ_MOST_INDEXED_KEYS / 2) return jq_null();
  search* entry = find(indexed, MOST_INDEXES, site, container);
  if (!entry) {
    search* candidate = watch(site, container);
    bool would_pay = candidate->steps >= (uint64_t)SCANS_PER_INDEX * size << wasted || searches >= SMALLEST_INDEXED;
    if (!would_pay && !is_forced) return jq_number((double)(candidate - watched));
    *candidate = (search){0};
    entry = add_index(site, container);
  }
  entry->last_use = ++uses;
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
