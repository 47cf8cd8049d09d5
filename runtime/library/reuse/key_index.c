#include "runtime/library/reuse/key_index.h"

#include "runtime/core/base/memory.h"
#include "runtime/core/value/compare.h"
#include "runtime/core/value/string.h"

// A position plus one, or 0 for none.
typedef uint32_t link;

// The positions whose hashes fall in one bucket are chained in rising order.
typedef struct bucket {
  link first;
  link last;
} bucket;

typedef struct entry {
  uint32_t hash;
  link next;
} entry;

typedef struct key_index {
  uint32_t size;   // The most positions that there can be.
  uint32_t known;  // How many positions are.
  uint32_t bucket_mask;
  uint64_t skipped;  // How many positions searches have been spared.
  entry entries[];   // And then the buckets.
} key_index;

// Never 0, which marks a position that has no key.
static uint32_t hash_of(jq_value key) { return (uint32_t)jq_hash(key) | 1U << 31; }

static key_index* contents(jq_value index) { return (key_index*)((jq_string_block*)jq_block(index))->bytes; }

static bucket* bucket_for(key_index* index, uint32_t hash) {
  return (bucket*)(index->entries + index->size) + (hash & index->bucket_mask);
}

jq_value jq_key_index_new(uint32_t size) {
  uint32_t buckets = 2U << (31 - __builtin_clz(size));
  uint32_t length = sizeof(key_index) + size * sizeof(entry) + buckets * sizeof(bucket);
  jq_string_block* block = jq_allocate(sizeof *block + length);
  *block = (jq_string_block){1, length, length};
  jq_value index = jq_long_string(block, 0, length);
  *contents(index) = (key_index){.size = size, .bucket_mask = buckets - 1};
  memset(bucket_for(contents(index), 0), 0, buckets * sizeof(bucket));
  return index;
}

void jq_key_index_learn(jq_value handle, uint32_t position, jq_value key) {
  key_index* index = contents(handle);
  if (position < index->known) return;
  while (index->known < position) index->entries[index->known++] = (entry){0};
  uint32_t hash = hash_of(key);
  bucket* chain = bucket_for(index, hash);
  index->entries[position] = (entry){hash, 0};
  *(chain->last ? &index->entries[chain->last - 1].next : &chain->first) = position + 1;
  chain->last = position + 1;
  index->known = position + 1;
}

// Where to start following the chain. A search is usually at a match, or has just stepped on from one.
static link start_of_search(key_index* index, uint32_t position, uint32_t hash) {
  if (index->entries[position].hash == hash) return position + 1;
  return position > 0 && index->entries[position - 1].hash == hash ? position : bucket_for(index, hash)->first;
}

// The chain is long if the key is common, but then a match is near. So this follows the chain and scans ahead in step.
static uint32_t find_after(key_index* index, uint32_t position, uint32_t hash) {
  link at = start_of_search(index, position, hash);
  for (uint32_t ahead = position + 1; at && ahead < index->known; ahead++, at = index->entries[at - 1].next) {
    if (index->entries[ahead].hash == hash) return ahead;
    if (at - 1 > position && index->entries[at - 1].hash == hash) return at - 1;
  }
  return index->known;
}

uint32_t jq_key_index_find_after(jq_value handle, uint32_t position, jq_value wanted) {
  key_index* index = contents(handle);
  if (position + 1 == index->known) return index->known;
  uint32_t found = find_after(index, position, hash_of(wanted));
  index->skipped += found - position - 1;
  return found;
}

uint64_t jq_key_index_skipped(jq_value handle) { return contents(handle)->skipped; }

void jq_key_index_prefetch(jq_value handle, jq_value wanted) {
  enum { MOST_CACHED_KEYS = 1 << 15 };
  key_index* index = contents(handle);
  // Hashing a container twice would cost more than the wait.
  if (index->size > MOST_CACHED_KEYS && !jq_is_container(wanted))
    __builtin_prefetch(bucket_for(index, jq_hash(wanted)));
}
