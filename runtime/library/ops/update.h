// Changing one level of a value in place.
//
// An update moves a child out of its container, leaving null, so that the child is not shared and can itself be changed
// in place. Later it puts something back. Nothing else may see that null, so a child is moved only out of a unique
// container, and is otherwise just read.
#pragma once

#include "runtime/library/ops/index.h"

JQ_BEGIN_C

// Where a unique container holds the child that `key` names, or NULL.
jq_value* jq_unique_slot(jq_value container, jq_value key);

// The slow paths of jq_op_take and jq_op_put, with the same ownership.
jq_value jq_take(jq_value container, jq_value key);
jq_value jq_put(jq_value container, jq_value key, jq_value child);

JQ_INLINE jq_value jq_move_out(jq_value* slot) {
  jq_value child = *slot;
  *slot = jq_null();
  return child;
}

// Starts an update. It does nothing, but it consumes its operand, so the compiler retains a value that is needed later
// too. Only then does a count of one show that nothing else can see the container.
JQ_INLINE jq_value jq_op_own(jq_value value) { return value; }

// `.[key]`, moved out of `container` if that is unique. Follow it with `put`, `put_back` or `remove`.
JQ_INLINE jq_value jq_op_take(jq_value container, jq_value key) {
  if (jq_names_element(container, key) && jq_is_unique(container)) {
    return jq_move_out(jq_array_items(container) + jq_to_position(key));
  }
  return jq_take(container, key);
}

// `.[key] = child`. Consumes `container` and `child`, even if it raises.
JQ_INLINE jq_value jq_op_put(jq_value container, jq_value key, jq_value child) {
  if (!jq_names_element(container, key) || !jq_is_unique(container)) return jq_put(container, key, child);
  jq_value* slot = jq_array_items(container) + jq_to_position(key);
  jq_value old = *slot;
  *slot = jq_for_keeping(child);
  jq_release(old);
  return container;
}

// The slow path of jq_op_detach.
void jq_detach(jq_value part, jq_value whole, const jq_value* keys, size_t count);

// The operands are a part, the whole that it was read from, and the keys that lead to it. If no other value can see it
// there, the whole gives up its reference. The compiler must know that nothing will look there again.
JQ_INLINE jq_value jq_op_detach(const jq_value* operands, size_t count) {
  jq_value part = jq_load_fresh(operands);
  if (jq_is_counted(part)) jq_detach(part, jq_load_fresh(operands + 1), operands + 2, count - 2);
  return jq_null();
}

// For a container that has been through `unshare`.
JQ_INLINE jq_value* jq_child_slot(jq_value container, jq_value position) {
  return jq_is(container, JQ_ARRAY) ? jq_array_items(container) + jq_to_position(position)
                                    : &jq_object_members(container)[jq_to_position(position)].value;
}

// Moves out the child at `position`, of a container that has been through `unshare`.
JQ_INLINE jq_value jq_op_take_at(jq_value container, jq_value position) {
  return jq_move_out(jq_child_slot(container, position));
}

// Fills the gap that take_at left.
JQ_INLINE jq_value jq_op_put_at(jq_value container, jq_value position, jq_value child) {
  *jq_child_slot(container, position) = jq_for_keeping(child);
  return container;
}

JQ_END_C
