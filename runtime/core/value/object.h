// Insertion-ordered objects: built, or views. Every `key` is a string.
#pragma once

#include "runtime/core/value/array.h"

JQ_BEGIN_C

// Up to this capacity an object is searched linearly. A larger one has a hash index after its members.
enum { JQ_OBJECT_SCAN_LIMIT = 16 };

typedef struct jq_member {
  jq_value key;
  jq_value value;
} jq_member;

// The storage of a built object. It owns its keys and values.
typedef struct jq_object_block {
  uint32_t references;
  uint32_t capacity;
  uint32_t length;  // Holes included.
  uint32_t holes;   // Deleted members of an indexed object. They are squeezed out when positions are next needed.
  jq_member members[];
} jq_object_block;

JQ_INLINE jq_value jq_empty_object(void) { return jq_make(JQ_OBJECT, 0); }
// An empty, unique object with room for `capacity` members.
jq_value jq_object_with_capacity(size_t capacity);

// These two are in bytes.
JQ_INLINE size_t jq_object_index_size(uint32_t capacity) {
  return capacity > JQ_OBJECT_SCAN_LIMIT ? 2 * sizeof(uint32_t) * capacity : 0;
}
JQ_INLINE size_t jq_object_block_size(uint32_t capacity) {
  return sizeof(jq_object_block) + capacity * sizeof(jq_member) + jq_object_index_size(capacity);
}

// An object with the keys of `shape`, a frozen object. Consumes `values`, one for each key.
jq_value jq_object_from_shape(jq_value shape, const jq_value* values);

// Closes the holes. The object stays equal, so this is allowed on a shared block too.
void jq_object_compact(jq_object_block* block);

// The members of an object that is neither empty nor a view, borrowed from it. Write values only if jq_is_unique.
JQ_INLINE jq_member* jq_object_members(jq_value object) {
  jq_object_block* block = (jq_object_block*)jq_block(object);
  if (JQ_UNLIKELY(block->holes)) jq_object_compact(block);
  return block->members;
}

// `position` must be less than the size.
JQ_INLINE jq_value jq_object_key_at(jq_value object, uint32_t position) {
  return jq_is_view(object) ? jq_view_key(object, position) : jq_retain(jq_object_members(object)[position].key);
}

JQ_INLINE jq_value jq_object_value_at(jq_value object, uint32_t position) {
  if (jq_is_view(object)) return jq_node_value(object.head, jq_view_children(object)[2 * (size_t)position + 1]);
  return jq_retain(jq_object_members(object)[position].value);
}

// The element or member value at `position` of either kind of container.
JQ_INLINE jq_value jq_value_at(jq_value container, uint32_t position) {
  return jq_is(container, JQ_ARRAY) ? jq_array_get(container, position) : jq_object_value_at(container, position);
}

// The slot in which an object that is not a view holds the value for `key`, or NULL. It is valid until the object next
// changes.
jq_value* jq_object_find(jq_value object, jq_value key);

// The value at `key`, or `missing`, which must not be counted.
jq_value jq_object_get_or(jq_value object, jq_value key, jq_value missing);
JQ_INLINE jq_value jq_object_get(jq_value object, jq_value key) { return jq_object_get_or(object, key, jq_null()); }
bool jq_object_has(jq_value object, jq_value key);

// Consumes `object` and returns an equal one that is unique, with room for `extra` more members.
jq_value jq_object_unshare(jq_value object, size_t extra);

// Consumes `object` and `value`. Updates in place when `object` is not shared.
jq_value jq_object_set(jq_value object, jq_value key, jq_value value);

// Consumes `object`, and returns it without `key`, which it need not have.
jq_value jq_object_delete(jq_value object, jq_value key);

// Consumes `object`. Sets each member of `other` in it.
jq_value jq_object_merge(jq_value object, jq_value other);

// An object equal to `object`, unique, with its members in the order of their keys.
jq_value jq_object_sorted(jq_value object);

JQ_END_C
