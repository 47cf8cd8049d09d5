#include "runtime/library/ops/update.h"

#include <math.h>

#include "runtime/core/program/error.h"

jq_value* jq_unique_slot(jq_value container, jq_value key) {
  if (!jq_is_unique(container)) return NULL;
  if (jq_is(container, JQ_OBJECT) && jq_is(key, JQ_STRING)) return jq_object_find(container, key);
  if (!jq_is(container, JQ_ARRAY) || !jq_is(key, JQ_NUMBER)) return NULL;
  // jq reads an index between -1 and 0 as 0, but deletes nothing at it. A child that was moved out would then be lost.
  if (jq_number_value(key) < 0 && jq_number_value(key) > -1) return NULL;
  int64_t position = jq_array_position(key, jq_size(container));
  return position >= 0 && position < jq_size(container) ? jq_array_items(container) + position : NULL;
}

jq_value jq_take(jq_value container, jq_value key) {
  jq_value* slot = jq_unique_slot(container, key);
  return slot ? jq_move_out(slot) : jq_op_index(container, key);
}

void jq_detach(jq_value part, jq_value whole, const jq_value* keys, size_t count) {
  jq_value* slot = count > 0 ? &whole : NULL;
  for (size_t i = 0; slot && i < count; i++) slot = jq_unique_slot(*slot, keys[i]);
  if (slot && jq_same_bits(*slot, part)) jq_release(jq_move_out(slot));
}

// As `detach`, with the keys in an array.
jq_value jq_op_detach_path(jq_value part, jq_value whole, jq_value path) {
  if (jq_size(path) > 0 && !jq_is_view(path)) jq_detach(part, whole, jq_array_items(path), jq_size(path));
  return jq_null();
}

// Undoes `take` for a child that was not changed. Unlike `put`, it creates no key that was missing.
jq_value jq_op_put_back(jq_value container, jq_value key, jq_value child) {
  jq_value* slot = jq_unique_slot(container, key);
  jq_release(slot ? *slot : child);
  if (slot) *slot = child;
  return container;
}

// Starts an update of every child: an equal container that is unique.
jq_value jq_op_unshare(jq_value container) {
  return jq_is(container, JQ_ARRAY) ? jq_array_unshare(container, 0) : jq_object_unshare(container, 0);
}

static jq_value release_and_fail(jq_value container, jq_value child, jq_value failure) {
  jq_release(container);
  jq_release(child);
  return failure;
}

static jq_value put_element(jq_value array, jq_value key, jq_value child) {
  int64_t position = jq_array_position(key, jq_size(array));
  if (position >= 0 && position < JQ_MAX_ARRAY) {
    if (position > jq_size(array) && jq_postpone_if_large((position - jq_size(array)) * sizeof(jq_value)))
      return release_and_fail(array, child, jq_failed());
    return jq_array_set(array, position, child);
  }
  if (isnan(jq_number_value(key)))
    return release_and_fail(array, child, jq_raisef("Cannot set array element at NaN index"));
  return release_and_fail(array, child,
                          jq_raisef(position < 0 ? "Out of bounds negative array index" : "Array index too large"));
}

static jq_value put_slice(jq_value array, jq_value key, jq_value elements) {
  jq_bounds bounds;
  if (!jq_slice_bounds(key, jq_size(array), &bounds)) return release_and_fail(array, elements, jq_failed());
  if (!jq_is(elements, JQ_ARRAY)) {
    return release_and_fail(array, elements, jq_raisef("A slice of an array can only be assigned another array"));
  }
  if (jq_size(elements) == bounds.end - bounds.start) {
    for (uint32_t i = 0; i < jq_size(elements); i++)
      array = jq_array_set(array, bounds.start + i, jq_array_get(elements, i));
  } else {
    jq_value before = jq_array_slice(array, 0, bounds.start), after = jq_array_slice(array, bounds.end, jq_size(array));
    jq_release(array);
    array = jq_array_concat(jq_array_concat(before, elements), after);
    jq_release(after);
  }
  jq_release(elements);
  return array;
}

__attribute__((noinline)) static jq_value put_other(jq_value container, jq_value key, jq_value child) {
  bool is_null = jq_is(container, JQ_NULL);
  if (is_null && jq_is(key, JQ_STRING)) return jq_object_set(jq_empty_object(), key, child);
  if (is_null || jq_is(container, JQ_ARRAY)) {
    jq_value array = is_null ? jq_empty_array() : container;
    if (jq_is(key, JQ_NUMBER)) return put_element(array, key, child);
    if (jq_is(key, JQ_OBJECT)) return put_slice(array, key, child);
  }
  if (jq_is(container, JQ_STRING) && jq_is(key, JQ_OBJECT)) {
    return release_and_fail(container, child, jq_raisef("Cannot update string slices"));
  }
  return release_and_fail(container, child, jq_raisef("Cannot update field at %K index of %K", key, container));
}

jq_value jq_put(jq_value container, jq_value key, jq_value child) {
  bool is_member = jq_is(container, JQ_OBJECT) && jq_is(key, JQ_STRING);
  return JQ_LIKELY(is_member) ? jq_object_set(container, key, child) : put_other(container, key, child);
}
