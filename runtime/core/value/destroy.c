// Freeing values.
#include "runtime/core/base/memory.h"
#include "runtime/core/value/held.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/object.h"

enum { LOOKAHEAD = 16 };

__thread void (*jq_evict_from_cache)(jq_value container);

static inline void free_leaf(jq_value value) {
  void* block = jq_block(value);
  if (jq_is(value, JQ_STRING)) {
    jq_free(block, sizeof(jq_string_block) + ((jq_string_block*)block)->capacity);
  } else if (jq_is_view(value)) {
    jq_backing_free(block);
  } else {
    jq_free(block, sizeof(jq_literal_block) + ((jq_literal_block*)block)->length);
  }
}

// Whether the block holds no values: that of a string, a number or a view.
static bool is_leaf(jq_value value) { return (value.head & (JQ_TAG_BOXED | JQ_TAG_VIEW)) != 0; }

// A built container that is being freed, seen as a plain run of values. The blocks of arrays and of objects both fit
// this layout, with an object's members as pairs.
typedef struct freed_block {
  uint32_t references;
  uint32_t capacity;
  uint64_t remaining;
  jq_value values[];
} freed_block;

jq_held_values jq_values_held_by(jq_value container) {
  const freed_block* block = jq_block(container);
  return (jq_held_values){block->values, jq_is(container, JQ_ARRAY)
                                             ? ((const jq_array_block*)block)->length
                                             : 2 * (size_t)((const jq_object_block*)block)->length};
}

static freed_block* start_freeing(jq_value container) {
  freed_block* block = jq_block(container);
  block->remaining = jq_values_held_by(container).count;
  return block;
}

// This walks the tree without a stack, by pointer reversal: on going down into a child, the slot that held the child is
// given the parent.
__attribute__((noinline)) static void free_container(uint64_t head) {
  jq_value current = jq_make(head, 0);
  jq_value parent = jq_null();
  freed_block* block = start_freeing(current);
  for (;;) {
    for (uint64_t remaining = block->remaining; remaining > 0;) {
      jq_value child = block->values[--remaining];
      if (!jq_is_counted(child) || --*(uint32_t*)jq_block(child) > 0) continue;
      if (is_leaf(child)) {
        free_leaf(child);
        continue;
      }
      // The children of a large array are often scattered, as after a sort.
      if (remaining >= LOOKAHEAD) __builtin_prefetch(jq_block(block->values[remaining - LOOKAHEAD]), 1);
      block->values[remaining] = parent;
      block->remaining = remaining;
      parent = current;
      current = child;
      block = start_freeing(child);
      remaining = block->remaining;
    }

    // All children are gone: free the block, and go on with its parent.
    jq_free(block,
            jq_is(current, JQ_ARRAY) ? jq_array_block_size(block->capacity) : jq_object_block_size(block->capacity));
    if (jq_is(parent, JQ_NULL)) return;
    current = parent;
    block = jq_block(current);
    parent = block->values[block->remaining];
  }
}

void jq_destroy(uint64_t head) {
  if (is_leaf(jq_make(head, 0))) {
    free_leaf(jq_make(head, 0));
  } else {
    free_container(head);
  }
}
