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
  link last_found;  // A search for a common key goes on from here, and not from the start of its chain.
  entry entries[];  // And then the buckets.
} key_index;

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
  uint32_t hash = jq_hash(key);
  bucket* chain = bucket_for(index, hash);
  index->entries[position] = (entry){hash, 0};
  *(chain->last ? &index->entries[chain->last - 1].next : &chain->first) = position + 1;
  chain->last = position + 1;
  index->known = position + 1;
}

uint32_t jq_key_index_find_after(jq_value handle, uint32_t position, jq_value wanted) {
  key_index* index = contents(handle);
  if (position + 1 == index->known) return index->known;
  uint32_t hash = jq_hash(wanted);
  link at = index->last_found;
  if (!at || at - 1 > position || index->entries[at - 1].hash != hash) at = bucket_for(index, hash)->first;
  while (at && (at - 1 <= position || index->entries[at - 1].hash != hash)) at = index->entries[at - 1].next;
  if (!at) return index->known;
  index->last_found = at;
  return at - 1;
}

void jq_key_index_prefetch(jq_value handle, jq_value wanted) {
  enum { MOST_CACHED_KEYS = 1 << 15 };
  key_index* index = contents(handle);
  // Hashing a container twice would cost more than the wait.
  if (index->size > MOST_CACHED_KEYS && !jq_is_container(wanted))
    __builtin_prefetch(bucket_for(index, jq_hash(wanted)));
}
