// Reading parts of values: `.[key]`, `.[from:to]` and `.[]`.
#pragma once

#include "runtime/core/value/number.h"
#include "runtime/core/value/object.h"
#include "runtime/library/ops/primitives.h"

JQ_BEGIN_C

// `.[key]` for operands of any kind: the slow path of jq_op_index. Borrows both, and may raise.
jq_value jq_index(jq_value container, jq_value key);

// The position that a number names in an array of `size` elements, counting a negative one from the end. It may be
// out of range on either side, and NaN is below it.
int64_t jq_array_position(jq_value number, uint32_t size);

// From `start` up to but not including `end`.
typedef struct jq_bounds {
  uint32_t start;
  uint32_t end;
} jq_bounds;

// The positions that a `{start, end}` key selects out of `size`. Raises, and returns false, for any other object.
bool jq_slice_bounds(jq_value key, uint32_t size, jq_bounds* bounds);

JQ_COLD void jq_raise_not_iterable(jq_value value);

// Whether `key` is a number that names an element of `container`, an array, from its start.
JQ_INLINE bool jq_names_element(jq_value container, jq_value key) {
  return jq_is(key, JQ_NUMBER) && jq_is(container, JQ_ARRAY) && jq_number_value(key) >= 0 &&
         jq_number_value(key) < jq_size(container);
}

// For a number that is known to be in range.
JQ_INLINE uint32_t jq_to_position(jq_value number) { return (uint32_t)jq_number_value(number); }

JQ_INLINE jq_value jq_op_index(jq_value container, jq_value key) {
  if (JQ_LIKELY(jq_is(key, JQ_STRING) && jq_is(container, JQ_OBJECT))) return jq_object_get(container, key);
  if (JQ_LIKELY(jq_names_element(container, key))) return jq_array_get(container, jq_to_position(key));
  return jq_index(container, key);
}

// The start of `.[]`: how many children there are. Raises unless it is given a container.
JQ_INLINE jq_value jq_op_child_count(jq_value container) {
  if (JQ_LIKELY(jq_is_container(container))) return jq_number(jq_size(container));
  jq_raise_not_iterable(container);
  return jq_failed();
}

// The elements of a large array are often scattered in memory, as after a sort, so a loop asks for them early.
JQ_INLINE void jq_prefetch_later_element(jq_value container, uint32_t position) {
  enum { LOOKAHEAD = 12, SMALLEST = 256 };
  if (JQ_LIKELY(jq_size(container) < SMALLEST) || !jq_is(container, JQ_ARRAY) || jq_is_view(container)) return;
  if (position + LOOKAHEAD >= jq_size(container)) return;
  jq_value later = jq_array_items(container)[position + LOOKAHEAD];
  if (!jq_is_counted(later)) return;
  __builtin_prefetch(jq_block(later), 1);
  __builtin_prefetch((const char*)jq_block(later) + 64);
}

// `position` is below the child count.
JQ_INLINE jq_value jq_op_child_at(jq_value container, jq_value position) {
  jq_prefetch_later_element(container, jq_to_position(position));
  return jq_value_at(container, jq_to_position(position));
}

// The key or index of that child.
JQ_INLINE jq_value jq_op_key_at(jq_value container, jq_value position) {
  return jq_is(container, JQ_ARRAY) ? jq_number(jq_to_position(position))
                                    : jq_object_key_at(container, jq_to_position(position));
}

JQ_END_C
