#include "runtime/core/value/object.h"

#include <stdlib.h>

#include "runtime/core/base/fatal.h"
#include "runtime/core/base/memory.h"
#include "runtime/core/value/decode.h"
#include "runtime/core/value/held.h"

enum { SMALLEST_GROWN = 4, MAX_MEMBERS = 1 << 29 };

// The index has two slots for each member, and is probed linearly. A slot that is not 0 holds a position plus one in
// the bits that select a slot, and more of the hash above them, so that a probe seldom has to look at a member.
static bool is_indexed(uint32_t capacity) { return capacity > JQ_OBJECT_SCAN_LIMIT; }
static uint32_t* index_of(jq_object_block* block) { return (uint32_t*)(block->members + block->capacity); }
static uint32_t index_mask(const jq_object_block* block) { return 2 * block->capacity - 1; }

static uint32_t capacity_for(size_t size) {
  if (size > MAX_MEMBERS) jq_fatal("an object has more than 536870912 members");
  return is_indexed(size) ? 2U << (31 - __builtin_clz(size - 1)) : size;
}

static jq_value object_value(jq_object_block* block) {
  return jq_make(jq_head(block, JQ_OBJECT | JQ_TAG_COUNTED), jq_extent(0, block->length - block->holes));
}

static inline jq_object_block* new_block(uint32_t capacity, uint32_t length) {
  jq_object_block* block = jq_allocate(jq_object_block_size(capacity));
  *block = (jq_object_block){1, capacity, length, 0};
  return block;
}

static void index_member(jq_object_block* block, uint32_t position) {
  uint32_t *index = index_of(block), mask = index_mask(block);
  uint32_t hash = jq_string_hash(block->members[position].key), slot = hash & mask;
  while (index[slot]) slot = (slot + 1) & mask;
  index[slot] = (hash & ~mask) | (position + 1);
}

__attribute__((noinline)) static void fill_index(jq_object_block* block) {
  memset(index_of(block), 0, jq_object_index_size(block->capacity));
  for (uint32_t i = 0; i < block->length; i++) index_member(block, i);
}

static inline void rebuild_index(jq_object_block* block) {
  if (is_indexed(block->capacity)) fill_index(block);
}

static jq_member* find_indexed(jq_object_block* block, jq_value key) {
  uint32_t *index = index_of(block), mask = index_mask(block), hash = jq_string_hash(key);
  for (uint32_t slot = hash & mask; index[slot]; slot = (slot + 1) & mask) {
    if ((index[slot] ^ hash) & ~mask) continue;
    jq_member* member = &block->members[(index[slot] & mask) - 1];
    if (jq_string_equals(key, member->key)) return member;
  }
  return NULL;
}

__attribute__((noinline)) static jq_member* find_slowly(jq_object_block* block, jq_value key) {
  if (is_indexed(block->capacity)) return find_indexed(block, key);
  for (jq_member* member = block->members; member < block->members + block->length; member++) {
    if (jq_string_equals(key, member->key)) return member;
  }
  return NULL;
}

static inline jq_member* find(jq_value object, jq_value key) {
  jq_object_block* block = jq_block(object);
  if (jq_size(object) == 0) return NULL;
  if (is_indexed(block->capacity) || !jq_is_short_string(key)) return find_slowly(block, key);
  for (jq_member* member = block->members; member < block->members + jq_size(object); member++) {
    if (jq_same_bits(key, member->key)) return member;
  }
  return NULL;
}

jq_value* jq_object_find(jq_value object, jq_value key) {
  jq_member* member = find(object, key);
  return member ? &member->value : NULL;
}

jq_value jq_object_get_or(jq_value object, jq_value key, jq_value missing) {
  if (jq_is_view(object)) return jq_view_get(object, key, missing);
  jq_member* member = find(object, key);
  return member ? jq_retain(member->value) : missing;
}

bool jq_object_has(jq_value object, jq_value key) {
  return jq_is_view(object) ? jq_view_find(object, key) >= 0 : find(object, key) != NULL;
}

jq_value jq_object_with_capacity(size_t capacity) {
  jq_object_block* block = new_block(capacity_for(capacity), 0);
  rebuild_index(block);
  return object_value(block);
}

jq_value jq_object_from_shape(jq_value shape, const jq_value* values) {
  jq_object_block* model = jq_block(shape);
  uint32_t size = jq_size(shape);
  jq_object_block* block = new_block(model->capacity, size);
  for (uint32_t i = 0; i < size; i++) {
    block->members[i].key = model->members[i].key;
    block->members[i].value = jq_for_keeping(jq_load_fresh(&values[i]));
  }
  if (is_indexed(block->capacity)) memcpy(index_of(block), index_of(model), jq_object_index_size(block->capacity));
  return object_value(block);
}

static void squeeze_out_holes(jq_object_block* block) {
  if (block->holes == 0) return;
  uint32_t kept = 0;
  for (uint32_t i = 0; i < block->length; i++) {
    if (jq_is(block->members[i].key, JQ_STRING)) block->members[kept++] = block->members[i];
  }
  block->length = kept;
  block->holes = 0;
}

void jq_object_compact(jq_object_block* block) {
  squeeze_out_holes(block);
  rebuild_index(block);
}

__attribute__((noinline)) static void copy_members(jq_member* to, jq_value object) {
  jq_member* end = to + jq_size(object);
  if (jq_is_view(object)) {
    jq_backing* backing = jq_block(object);
    const char* text = backing->text;
    for (const jq_node* from = jq_view_children(object); to < end; to++, from += 2) {
      jq_store_key(&to->key, backing, text, from);
      jq_store_child(&to->value, backing, text, from + 1);
      if (jq_copies_parts) to->value = jq_for_keeping(to->value);
    }
  } else if (to < end) {
    for (const jq_member* from = jq_object_members(object); to < end; to++, from++) {
      to->key = jq_retain(from->key);
      to->value = jq_retain(from->value);
    }
  }
}

static jq_value copy_of(jq_value object, uint32_t capacity) {
  uint32_t size = jq_size(object);
  jq_object_block* block = new_block(capacity, size);
  copy_members(block->members, object);
  jq_object_block* source = jq_block(object);
  if (is_indexed(capacity) && size > 0 && !jq_is_view(object) && source->capacity == capacity) {
    memcpy(index_of(block), index_of(source), jq_object_index_size(capacity));
  } else {
    rebuild_index(block);
  }
  return object_value(block);
}

jq_value jq_object_unshare(jq_value object, size_t extra) {
  size_t needed = jq_size(object) + extra;
  if (!jq_claim(object)) {
    jq_value copy = copy_of(object, capacity_for(extra > 0 && needed < SMALLEST_GROWN ? SMALLEST_GROWN : needed));
    jq_release(object);
    return copy;
  }

  jq_object_block* block = jq_block(object);
  if (block->length + extra <= block->capacity) return object;
  squeeze_out_holes(block);
  uint32_t capacity = capacity_for(needed > 2 * (size_t)block->length ? needed : 2 * (size_t)block->length);
  block = jq_reallocate(block, jq_object_block_size(block->capacity), jq_object_block_size(capacity));
  block->capacity = capacity;
  rebuild_index(block);
  return object_value(block);
}

static inline jq_value replace_value(jq_value object, jq_member* member, jq_value value) {
  jq_value old = jq_load_fresh(&member->value);
  member->value = value;
  jq_release(old);
  return object;
}

// `block` has room.
static inline jq_value add_member(jq_object_block* block, jq_value key, jq_value value) {
  jq_member* member = &block->members[block->length++];
  member->key = jq_retain(key);
  member->value = value;
  return object_value(block);
}

__attribute__((noinline)) static jq_value set_slowly(jq_value object, jq_value key, jq_value value) {
  if (!jq_is_unique(object)) object = jq_object_unshare(object, 1);
  jq_member* member = find(object, key);
  if (member) return replace_value(object, member, value);

  jq_object_block* block = jq_block(object);
  if (block->length == block->capacity) block = jq_block(jq_object_unshare(object, 1));
  object = add_member(block, key, value);
  if (is_indexed(block->capacity)) index_member(block, block->length - 1);
  return object;
}

jq_value jq_object_set(jq_value object, jq_value key, jq_value value) {
  value = jq_for_keeping(value);
  jq_object_block* block = jq_block(object);
  if (!jq_is_unique(object) || is_indexed(block->capacity) || !jq_is_short_string(key))
    return set_slowly(object, key, value);
  jq_member* member = find(object, key);
  if (member) return replace_value(object, member, value);
  return block->length < block->capacity ? add_member(block, key, value) : set_slowly(object, key, value);
}

jq_value jq_object_delete(jq_value object, jq_value key) {
  if (!jq_is_unique(object)) {
    if (!jq_object_has(object, key)) return object;
    object = jq_object_unshare(object, 0);
  }
  jq_member* member = find(object, key);
  if (!member) return object;

  jq_release(member->key);
  jq_release(member->value);
  jq_object_block* block = jq_block(object);
  // Moving members would mean rebuilding the index, so an indexed object gets a hole.
  if (is_indexed(block->capacity)) {
    *member = (jq_member){jq_null(), jq_null()};
    block->holes++;
  } else {
    block->length--;
    memmove(member, member + 1, (block->members + block->length - member) * sizeof *member);
  }
  return object_value(block);
}

jq_value jq_object_merge(jq_value object, jq_value other) {
  if (jq_size(other) > 0 && !jq_is_unique(object)) object = jq_object_unshare(object, jq_size(other));
  for (uint32_t i = 0; i < jq_size(other); i++) {
    jq_value key = jq_object_key_at(other, i);
    object = jq_object_set(object, key, jq_object_value_at(other, i));
    jq_release(key);
  }
  return object;
}

static int compare_members(const void* a, const void* b) {
  return jq_string_compare(((const jq_member*)a)->key, ((const jq_member*)b)->key);
}

static void insertion_sort(jq_member* members, uint32_t count) {
  for (uint32_t i = 1; i < count; i++) {
    jq_member moving = members[i];
    uint32_t place = i;
    for (; place > 0 && compare_members(&moving, &members[place - 1]) < 0; place--) members[place] = members[place - 1];
    members[place] = moving;
  }
}

jq_value jq_object_sorted(jq_value object) {
  jq_value sorted = copy_of(object, capacity_for(jq_size(object)));
  jq_object_block* block = jq_block(sorted);
  if (is_indexed(block->capacity)) {
    qsort(block->members, block->length, sizeof(jq_member), compare_members);
    rebuild_index(block);
  } else {
    insertion_sort(block->members, block->length);
  }
  return sorted;
}
