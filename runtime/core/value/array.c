#include "runtime/core/value/array.h"

#include "runtime/core/base/fatal.h"
#include "runtime/core/base/memory.h"
#include "runtime/core/value/decode.h"
#include "runtime/core/value/held.h"
#include "runtime/core/value/number.h"

enum { SMALLEST_GROWN = 4 };

static void check_size(size_t size) {
  if (size > JQ_MAX_ARRAY) jq_fatal("an array has more than 536870912 elements");
}

static jq_value array_value(jq_array_block* block) {
  return jq_make(jq_head(block, JQ_ARRAY | JQ_TAG_COUNTED), jq_extent(0, block->length));
}

static inline jq_array_block* new_block(size_t capacity, size_t length) {
  check_size(capacity);
  jq_array_block* block = jq_allocate(jq_array_block_size(capacity));
  *block = (jq_array_block){1, capacity, length};
  return block;
}

jq_value jq_array_with_capacity(size_t capacity) { return array_value(new_block(capacity, 0)); }

jq_value jq_array_of(const jq_value* items, size_t count) {
  jq_array_block* block = new_block(count, count);
  for (size_t i = 0; i < count; i++) block->items[i] = jq_for_keeping(jq_load_fresh(&items[i]));
  return array_value(block);
}

static void copy_elements(jq_value* to, jq_value array) {
  uint32_t size = jq_size(array);
  if (jq_is_view(array)) {
    const jq_node* from = jq_view_children(array);
    const char* text = jq_view_backing(array)->text;
    for (uint32_t i = 0; i < size; i++) jq_store_child(&to[i], jq_block(array), text, &from[i]);
    for (uint32_t i = 0; jq_copies_parts && i < size; i++) to[i] = jq_for_keeping(to[i]);
  } else if (size > 0) {
    const jq_value* from = jq_array_items(array);
    for (uint32_t i = 0; i < size; i++) to[i] = jq_retain(from[i]);
  }
}

static jq_value copy_of(jq_value array, size_t capacity) {
  jq_array_block* block = new_block(capacity, jq_size(array));
  copy_elements(block->items, array);
  return array_value(block);
}

// Makes room at the end of a unique array, dropping the items before its slice.
static jq_value grow(jq_value array, size_t needed) {
  jq_array_block* block = jq_block(array);
  if (jq_offset(array) > 0) {
    for (uint32_t i = 0; i < jq_offset(array); i++) jq_release(block->items[i]);
    memmove(block->items, jq_array_items(array), jq_size(array) * sizeof(jq_value));
    block->length = jq_size(array);
  }
  size_t doubled = 2 * (size_t)jq_size(array);
  size_t capacity = doubled < needed || doubled > JQ_MAX_ARRAY ? needed : doubled;
  check_size(capacity);
  block = jq_reallocate(block, jq_array_block_size(block->capacity), jq_array_block_size(capacity));
  block->capacity = capacity;
  return array_value(block);
}

jq_value jq_array_unshare(jq_value array, size_t extra) {
  size_t needed = jq_size(array) + extra;
  if (!jq_block(array)) return array_value(new_block(extra > 0 && extra < SMALLEST_GROWN ? SMALLEST_GROWN : extra, 0));
  if (!jq_claim(array)) {
    jq_value copy = copy_of(array, extra > 0 && needed < SMALLEST_GROWN ? SMALLEST_GROWN : needed);
    jq_release(array);
    return copy;
  }
  jq_array_block* block = jq_block(array);
  while (block->length > (size_t)jq_offset(array) + jq_size(array)) jq_release(block->items[--block->length]);
  return block->length + extra <= block->capacity ? array : grow(array, needed);
}

jq_value jq_array_set(jq_value array, uint32_t position, jq_value element) {
  if (position >= jq_size(array)) {
    array = jq_array_unshare(array, position + 1 - jq_size(array));
    while (jq_size(array) < position) array = jq_array_push(array, jq_null());
    return jq_array_push(array, element);
  }
  if (!jq_is_unique(array)) array = jq_array_unshare(array, 0);
  jq_value* slot = jq_array_items(array) + position;
  jq_release(*slot);
  *slot = jq_for_keeping(element);
  return array;
}

static bool is_built(jq_value value) { return jq_is_container(value) && jq_is_counted(value) && !jq_is_view(value); }

// Whether any of the `count` values may hold a reference to `target`. Gives up, and says yes, when `budget` runs out.
static bool may_reach(const jq_value* values, size_t count, const void* target, int64_t* budget, unsigned levels) {
  for (const jq_value* value = values; value < values + count; value++) {
    if (!is_built(*value)) continue;
    if (jq_block(*value) == target || levels == 0) return true;
    jq_held_values held = jq_values_held_by(*value);
    *budget -= (int64_t)held.count;
    if (*budget < 0 || may_reach(held.values, held.count, target, budget, levels - 1)) return true;
  }
  return false;
}

// A block that held itself would never be freed. Looking for that must not cost more than the copy that it saves.
static bool may_form_cycle(jq_value array, jq_value tail) {
  enum { LEVELS = 64 };
  int64_t budget = jq_size(array);
  return is_built(tail) && may_reach(jq_array_items(tail), jq_size(tail), jq_block(array), &budget, LEVELS);
}

static bool ends_its_block(jq_value array) {
  return is_built(array) && jq_offset(array) + jq_size(array) == ((jq_array_block*)jq_block(array))->length;
}

jq_value jq_array_push_shared(jq_value array, jq_value element) {
  jq_array_block* block = jq_block(array);
  if (!ends_its_block(array) || block->length == block->capacity || is_built(element))
    return jq_array_push(jq_array_unshare(array, 1 + jq_size(array) / 4), element);
  block->items[block->length++] = jq_for_keeping(element);
  array.body += jq_extent(0, 1);
  return array;
}

// Consumes `array`, and returns an equal one after which the elements of `tail` can be written.
static jq_value with_room_for(jq_value array, jq_value tail) {
  const jq_array_block* block = jq_block(array);
  uint32_t size = jq_size(array), extra = jq_size(tail);
  if (!jq_may_append_shared(array) || !ends_its_block(array) || may_form_cycle(array, tail))
    return jq_array_unshare(array, extra);
  if (block->length + extra <= block->capacity) return array;
  return jq_array_unshare(array, size + extra + size / 2 <= JQ_MAX_ARRAY ? extra + size / 2 : extra);
}

jq_value jq_array_concat(jq_value array, jq_value tail) {
  if (jq_size(tail) == 0) return array;
  array = with_room_for(array, tail);
  copy_elements(jq_array_items(array) + jq_size(array), tail);
  ((jq_array_block*)jq_block(array))->length += jq_size(tail);
  array.body += jq_extent(0, jq_size(tail));
  return array;
}

// Whether a slice of a built array is better copied, so that it does not keep the rest of the block alive. In a short
// block that is any rest that takes memory. A slice with a NaN equals itself, and a copy would not.
static bool is_better_copied(jq_value slice) {
  enum { SHORT_BLOCK = 64 };
  const jq_array_block* block = jq_block(slice);
  if (jq_size(slice) < block->length / 4) return true;
  bool hides_memory = false;
  for (uint32_t i = 0; block->length <= SHORT_BLOCK && i < block->length; i++) {
    jq_value item = block->items[i];
    bool is_shown = i - jq_offset(slice) < jq_size(slice);
    if (is_shown && jq_is(item, JQ_NUMBER) && __builtin_isnan(jq_number_value(item))) return false;
    hides_memory |= !is_shown && jq_is_counted(item);
  }
  return hides_memory;
}

jq_value jq_array_trim(jq_value array, uint32_t start, uint32_t end) {
  jq_value* items = jq_array_items(array);
  for (uint32_t i = 0; i < start; i++) jq_release(items[i]);
  memset(items, 0, start * sizeof *items);
  jq_array_block* block = jq_block(array);
  while (block->length > (size_t)jq_offset(array) + end) jq_release(block->items[--block->length]);
  array.body = jq_extent(jq_offset(array) + start, end - start);
  if (jq_size(array) >= block->capacity / 4) return array;
  jq_value copy = jq_size(array) ? copy_of(array, jq_size(array)) : jq_empty_array();
  jq_release(array);
  return copy;
}

jq_value jq_array_slice(jq_value array, uint32_t start, uint32_t end) {
  uint32_t size = end - start;
  if (size == 0) return jq_empty_array();
  jq_value slice = jq_make(array.head, jq_extent(jq_offset(array) + start, size));
  if (jq_is_view(array)) {
    slice.head |= JQ_VIEW_SLICED;
  } else if (jq_is_counted(array) && is_better_copied(slice)) {
    return copy_of(slice, size);
  }
  return jq_retain(slice);
}
