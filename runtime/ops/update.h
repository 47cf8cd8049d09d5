// Changing one level of a value in place.
//
// An update takes a child out of its container, so that the child is unique too, and later puts something back. It
// starts with `own` or `unshare`: those consume the container, so a count of one means that nothing else can see the
// gap.
#pragma once

#include "runtime/ops/index.h"

JQ_BEGIN_C

// Where a unique container holds the child that `key` names, or NULL.
jq_value* jq_unique_slot(jq_value container, jq_value key);

jq_value jq_take(jq_value container, jq_value key);
jq_value jq_put(jq_value container, jq_value key, jq_value child);

JQ_INLINE jq_value jq_move_out(jq_value* slot) {
  jq_value child = *slot;
  *slot = jq_null();
  return child;
}

JQ_INLINE jq_value jq_op_own(jq_value value) { return value; }

// `.[key]`, which may leave null in its place.
JQ_INLINE jq_value jq_op_take(jq_value container, jq_value key) {
  if (jq_names_element(container, key) && jq_is_unique(container)) {
    return jq_move_out(jq_array_items(container) + jq_position(key));
  }
  return jq_take(container, key);
}

JQ_INLINE jq_value jq_op_put(jq_value container, jq_value key, jq_value child) {
  if (!jq_names_element(container, key) || !jq_is_unique(container)) return jq_put(container, key, child);
  jq_value* slot = jq_array_items(container) + jq_position(key);
  jq_value old = *slot;
  *slot = child;
  jq_release(old);
  return container;
}

// For a container that has been through `unshare`.
JQ_INLINE jq_value* jq_child_slot(jq_value container, jq_value position) {
  return jq_is(container, JQ_ARRAY) ? jq_array_items(container) + jq_position(position)
                                    : &jq_object_members(container)[jq_position(position)].value;
}

JQ_INLINE jq_value jq_op_take_at(jq_value container, jq_value position) {
  return jq_move_out(jq_child_slot(container, position));
}

// Fills the gap that take_at left.
JQ_INLINE jq_value jq_op_put_at(jq_value container, jq_value position, jq_value child) {
  *jq_child_slot(container, position) = child;
  return container;
}

JQ_END_C
