// A Spool of the members of a huge object. A key that repeats has its last value in its first place.
//
// That is known only at the end, so the hashes of the keys are kept too. They are searched for repeats a share at a
// time, in little memory. Only the keys whose hashes do repeat are ever held.
#include <stdlib.h>

#include "runtime/core/value/number.h"
#include "runtime/execution/operators/spool.h"

enum { HASHES_PER_PASS = 1 << 19, MOST_PASSES = 32, BLOCK = 256 << 10 };

// It is followed by the key and the value.
typedef struct member {
  uint64_t hash;
  uint64_t size;  // Of it all.
} member;

enum { FIRST_OFFSET, LAST_OFFSET, LAST_SIZE };

typedef struct members {
  jq_spool spool;
  jq_store hashes;
  jq_value repeats;  // An object with an array of those three for each key that may repeat.
} members;

static bool take(const jq_physical* self, jq_value* state, jq_value key, jq_value row, jq_packer* packer) {
  jq_buffer* rows = jq_add_local_row(state);
  size_t start = rows->length;
  jq_pack_word(rows, jq_string_hash(key) | 1);
  jq_pack_word(rows, 0);
  jq_pack(packer, rows, key, jq_whole_projection());
  jq_pack(packer, rows, row, self->kept);
  ((member*)(rows->bytes + start))->size = rows->length - start;
  return false;
}

static uint64_t part_of(const jq_value* repeat, int part) {
  return (uint64_t)jq_number_value(jq_array_items(*repeat)[part]);
}

static jq_value last_value(const members* self, const jq_value* repeat) {
  jq_buffer bytes = jq_scratch();
  jq_store_read(&self->spool.rows, part_of(repeat, LAST_OFFSET), part_of(repeat, LAST_SIZE), &bytes);
  const char* next = bytes.bytes + sizeof(member);
  jq_release(jq_unpack(&next, NULL));
  jq_value value = jq_unpack(&next, &self->spool.query->pins);
  jq_scratch_discard(&bytes);
  return value;
}

static jq_value read_morsel(jq_relation* relation, size_t morsel) {
  const members* self = (members*)relation;
  jq_buffer bytes = jq_scratch();
  uint64_t origin = jq_spool_read(&self->spool, morsel, &bytes);
  jq_value rows = jq_empty_array();
  for (size_t offset = 0; offset < bytes.length; offset += ((const member*)(bytes.bytes + offset))->size) {
    const char* next = bytes.bytes + offset + sizeof(member);
    jq_value key = jq_unpack(&next, NULL);
    const jq_value* repeat = jq_size(self->repeats) > 0 ? jq_object_find(self->repeats, key) : NULL;
    if (repeat && part_of(repeat, FIRST_OFFSET) != origin + offset) {
      jq_release(key);
    } else {
      rows = jq_array_push(jq_array_push(rows, key),
                           repeat ? last_value(self, repeat) : jq_unpack(&next, &self->spool.query->pins));
    }
  }
  jq_scratch_discard(&bytes);
  return rows;
}

static members* total_of(const jq_physical* self, jq_value* state) {
  if (jq_is_absent(*state)) {
    members* total = jq_allocate(sizeof *total);
    *total = (members){{{.read = read_morsel, .has_keys = true}, self->query}, .repeats = jq_empty_object()};
    *state = jq_address_value(total);
  }
  return jq_address_in(*state);
}

static void merge(jq_physical* self, jq_value* state, jq_text partial) {
  members* total = total_of(self, state);
  jq_buffer hashes = jq_scratch();
  for (size_t offset = 0; offset < partial.length; offset += ((const member*)(partial.bytes + offset))->size)
    jq_pack_word(&hashes, ((const member*)(partial.bytes + offset))->hash);
  jq_store_append(&total->hashes, (jq_text){hashes.bytes, hashes.length}, self->query->options->held_in_memory,
                  &self->query->account);
  jq_scratch_discard(&hashes);
  jq_spool_append(&total->spool, partial);
}

// Appends the hashes of one share that have come before. `seen` is an empty table, in which no hash is 0.
static void find_repeats(const members* self, uint64_t pass, uint64_t passes, uint64_t* seen, size_t mask,
                         jq_buffer* repeats) {
  jq_buffer block = jq_scratch();
  for (uint64_t offset = 0, size = jq_store_size(&self->hashes); offset < size; offset += BLOCK, block.length = 0) {
    jq_store_read(&self->hashes, offset, size - offset < BLOCK ? size - offset : BLOCK, &block);
    uint64_t* hashes = (uint64_t*)block.bytes;
    size_t count = 0;
    for (size_t i = 0; i < block.length / sizeof *hashes; i++) {
      hashes[count] = hashes[i];
      count += (hashes[i] >> 48) * passes >> 16 == pass;
    }
    for (size_t i = 0; i < count; i++) {
      if (i + 8 < count) __builtin_prefetch(&seen[hashes[i + 8] >> 1 & mask]);
      size_t slot = hashes[i] >> 1 & mask;
      while (seen[slot] && seen[slot] != hashes[i]) slot = (slot + 1) & mask;
      if (seen[slot]) jq_pack_word(repeats, hashes[i]);
      seen[slot] = hashes[i];
    }
  }
  jq_scratch_discard(&block);
}

static int compare_hashes(const void* a, const void* b) {
  return (*(const uint64_t*)a > *(const uint64_t*)b) - (*(const uint64_t*)a < *(const uint64_t*)b);
}

static void note_member(members* self, const member* found, uint64_t offset) {
  const char* next = (const char*)(found + 1);
  jq_value key = jq_unpack(&next, NULL);
  const jq_value* known = jq_size(self->repeats) > 0 ? jq_object_find(self->repeats, key) : NULL;
  jq_value parts[] = {jq_number((double)(known ? part_of(known, FIRST_OFFSET) : offset)), jq_number((double)offset),
                      jq_number((double)found->size)};
  self->repeats = jq_object_set(self->repeats, key, jq_array_of(parts, 3));
  jq_release(key);
}

static void note_repeats(members* self, jq_buffer* hashes) {
  size_t count = hashes->length / sizeof(uint64_t);
  qsort(hashes->bytes, count, sizeof(uint64_t), compare_hashes);
  jq_buffer bytes = jq_scratch();
  for (size_t morsel = 0; morsel < self->spool.relation.morsels; morsel++, bytes.length = 0) {
    uint64_t origin = jq_spool_read(&self->spool, morsel, &bytes);
    for (size_t offset = 0; offset < bytes.length; offset += ((const member*)(bytes.bytes + offset))->size) {
      const member* each = (const member*)(bytes.bytes + offset);
      if (bsearch(&each->hash, hashes->bytes, count, sizeof(uint64_t), compare_hashes))
        note_member(self, each, origin + offset);
    }
  }
  jq_scratch_discard(&bytes);
}

static jq_value finish(jq_physical* self, jq_value* state) {
  members* total = total_of(self, state);
  jq_spool_finish(&total->spool);
  uint64_t count = jq_store_size(&total->hashes) / sizeof(uint64_t), passes = count / HASHES_PER_PASS + 1;
  if (passes > MOST_PASSES) passes = MOST_PASSES;
  size_t slots = 2;
  while (slots < 2 * count / passes + 2) slots *= 2;
  uint64_t* seen = jq_allocate(slots * sizeof *seen);
  jq_buffer repeats = {0};
  for (uint64_t pass = 0; pass < passes; pass++)
    find_repeats(total, pass, passes, memset(seen, 0, slots * sizeof *seen), slots - 1, &repeats);
  jq_free(seen, slots * sizeof *seen);
  jq_store_free(&total->hashes);
  if (repeats.length > 0) note_repeats(total, &repeats);
  jq_buffer_free(&repeats);
  return *state;
}

static void discard(const jq_physical* self, jq_value* state) {
  if (jq_has_local_rows(state)) return jq_discard_local_rows(self, state);
  members* total = jq_address_in(*state);
  jq_spool_free(&total->spool);
  jq_store_free(&total->hashes);
  jq_release(total->repeats);
  jq_free(total, sizeof *total);
}

const jq_operator_class jq_members_class = {2, take, jq_save_local_rows, merge, finish, discard, true};
