// Arrays: slices of a shared block, or views.
#pragma once

#include "runtime/core/value/view.h"

JQ_BEGIN_C

enum { JQ_MAX_ARRAY = 1 << 29 };

// The storage of a built array. Several values may show different slices of it.
typedef struct jq_array_block {
  uint32_t references;
  uint32_t capacity;
  uint64_t length;  // The block owns this many items, whichever of them a slice shows.
  jq_value items[];
} jq_array_block;

// Reads a value that may just have been written, word by word. One wide load would have to wait for both stores.
JQ_INLINE jq_value jq_load_fresh(const volatile jq_value* value) { return jq_make(value->head, value->body); }

JQ_INLINE size_t jq_array_block_size(size_t capacity) { return sizeof(jq_array_block) + capacity * sizeof(jq_value); }

JQ_INLINE jq_value jq_empty_array(void) { return jq_make(JQ_ARRAY, 0); }

// An empty array with room for `capacity` elements. More than JQ_MAX_ARRAY ends the process with a message.
jq_value jq_array_with_capacity(size_t capacity);

// Consumes the `count` values at `items`.
jq_value jq_array_of(const jq_value* items, size_t count);

// The elements of an array that is neither empty nor a view, borrowed from it. Write only if jq_is_unique.
JQ_INLINE jq_value* jq_array_items(jq_value array) {
  return ((jq_array_block*)jq_block(array))->items + jq_offset(array);
}

// `position` must be less than the size.
JQ_INLINE jq_value jq_array_get(jq_value array, uint32_t position) {
  if (jq_is_view(array)) return jq_node_value(array.head, jq_view_children(array)[position]);
  return jq_retain(jq_array_items(array)[position]);
}

// Consumes `array` and returns an equal one that is unique, with room for `extra` more elements.
jq_value jq_array_unshare(jq_value array, size_t extra);

// Consumes both arguments. Appends in place when `array` is not shared.
JQ_INLINE jq_value jq_array_push(jq_value array, jq_value element) {
  jq_array_block* block = (jq_array_block*)jq_block(array);
  if (JQ_UNLIKELY(!jq_is_unique(array) || block->length != (uint64_t)jq_offset(array) + jq_size(array) ||
                  block->length == block->capacity)) {
    array = jq_array_unshare(array, 1);
    block = (jq_array_block*)jq_block(array);
  }
  block->items[block->length++] = jq_for_keeping(element);
  array.body += jq_extent(0, 1);
  return array;
}

// As jq_array_push, for an array that is often shared with its own extensions, as a path is.
jq_value jq_array_push_shared(jq_value array, jq_value element);

// Consumes `array` and `element`. Pads with nulls when `position` is past the end.
jq_value jq_array_set(jq_value array, uint32_t position, jq_value element);

// Whether `array` is shared, and so long that it may be an accumulator.
JQ_INLINE bool jq_may_append_shared(jq_value array) { return !jq_is_unique(array) && jq_size(array) >= 16; }

// Consumes `array`, and appends the elements of `tail`. Repeated appending takes amortised constant time for each, even
// to an array that is shared: its other holders do not see what follows their slice of the block. It makes a copy
// instead if an element of `tail` could lead back to that block.
jq_value jq_array_concat(jq_value array, jq_value tail);

// Consumes a unique array, and releases all but its elements from `start` up to `end`, in time for those alone.
jq_value jq_array_trim(jq_value array, uint32_t start, uint32_t end);

// The elements from `start` up to `end`, which must be in order and in range. The result shares the block, unless it is
// so small a part that it is copied; so dropping elements one at a time takes amortised constant time.
jq_value jq_array_slice(jq_value array, uint32_t start, uint32_t end);

JQ_END_C
