// Deleting children of one container.
#include "runtime/core/program/error.h"
#include "runtime/library/ops/index.h"

// The elements that `key` names, which may be none. Raises, and returns false, if it is no key of an array.
static bool find_elements(jq_value array, jq_value key, jq_bounds* bounds) {
  *bounds = (jq_bounds){0, 0};
  if (jq_is(key, JQ_OBJECT)) return jq_slice_bounds(key, jq_size(array), bounds);
  if (!jq_is(key, JQ_NUMBER)) {
    jq_raisef("Cannot delete %K element of array", key);
    return false;
  }
  int64_t position = jq_array_position(key, jq_size(array));
  bool rounds_to_the_end = jq_number_value(key) < 0 && jq_number_value(key) > -1;
  if (position >= 0 && position < jq_size(array) && !rounds_to_the_end) *bounds = (jq_bounds){position, position + 1};
  return true;
}

// Consumes `array`. Deleting from either end only narrows the slice, so a queue or a stack takes constant time.
static jq_value remove_end(jq_value array, jq_bounds gone) {
  return gone.start == 0 ? jq_array_trim(array, gone.end, jq_size(array)) : jq_array_trim(array, 0, gone.start);
}

static jq_value remove_elements(jq_value array, const jq_value* keys, size_t count) {
  array = jq_array_unshare(array, 0);
  // An element is first marked by putting jq_absent() there, so that no position shifts until all are known.
  for (size_t i = 0; i < count; i++) {
    jq_bounds gone;
    if (!find_elements(array, keys[i], &gone)) {
      jq_release(array);
      return jq_failed();
    }
    if (count == 1 && (gone.start == 0 || gone.end == jq_size(array))) return remove_end(array, gone);
    for (jq_value* item = jq_array_items(array) + gone.start; item < jq_array_items(array) + gone.end; item++) {
      jq_release(*item);
      *item = jq_absent();
    }
  }

  jq_value* items = jq_array_items(array);
  uint32_t kept = 0;
  for (uint32_t i = 0; i < jq_size(array); i++) {
    if (!jq_is_absent(items[i])) items[kept++] = items[i];
  }
  ((jq_array_block*)jq_block(array))->length = jq_offset(array) + kept;
  return jq_make(array.head, jq_extent(jq_offset(array), kept));
}

static jq_value remove_members(jq_value object, const jq_value* keys, size_t count) {
  for (size_t i = 0; i < count; i++) {
    if (!jq_is(keys[i], JQ_STRING)) {
      jq_release(object);
      return jq_raisef("Cannot delete %K field of object", keys[i]);
    }
    object = jq_object_delete(object, keys[i]);
  }
  return object;
}

static jq_value remove_children(jq_value container, const jq_value* keys, size_t count) {
  if (jq_is(container, JQ_NULL)) return container;
  if (jq_is(container, JQ_ARRAY)) return remove_elements(container, keys, count);
  if (jq_is(container, JQ_OBJECT)) return remove_members(container, keys, count);
  jq_raisef("Cannot delete fields from %K", container);
  jq_release(container);
  return jq_failed();
}

jq_value jq_op_remove(jq_value container, jq_value key) { return remove_children(container, &key, 1); }

// Deletes the children at all of `keys`, a built array, as if at once: no deletion shifts the position of another.
jq_value jq_op_remove_all(jq_value container, jq_value keys) {
  return jq_size(keys) == 0 ? container : remove_children(container, jq_array_items(keys), jq_size(keys));
}
