// Rearranging arrays: reversing, flattening, and the steps of transposing and combining.
#include "runtime/core/base/stack.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/object.h"
#include "runtime/library/builtins/inspect.h"
#include "runtime/library/builtins/search.h"
#include "runtime/library/ops/fold.h"
#include "runtime/library/ops/index.h"

jq_value jq_op_reverse(jq_value array) {
  if (!jq_is(array, JQ_ARRAY)) {
    jq_value empty = jq_as_empty_array(array);
    jq_release(array);
    return empty;
  }
  if (jq_size(array) < 2) return array;
  array = jq_array_unshare(array, 0);
  jq_value* front = jq_array_items(array);
  for (jq_value* back = front + jq_size(array) - 1; front < back; front++, back--) {
    jq_value element = *front;
    *front = *back;
    *back = element;
  }
  return array;
}

// Consumes `flat`, and appends the children of `container` to it.
static jq_value flatten_into(jq_value flat, jq_value container, jq_value depth) {
  jq_check_stack();
  bool descends = !jq_is(depth, JQ_NUMBER) || jq_number_value(depth) != 0;
  for (uint32_t i = 0; i < jq_size(container) && !jq_is_failed(flat); i++) {
    jq_value child = jq_value_at(container, i);
    if (!descends || !jq_is(child, JQ_ARRAY)) {
      flat = jq_array_push(flat, child);
      continue;
    }
    // A depth that is not a number is an error only once it is needed.
    jq_value remaining = jq_op_minus(depth, jq_number(1));
    if (jq_is_failed(remaining)) jq_release(flat);
    flat = jq_is_failed(remaining) ? remaining : flatten_into(flat, child, remaining);
    jq_release(child);
  }
  return flat;
}

// A depth that never counts down to zero flattens all the way.
jq_value jq_op_flatten_to(jq_value container, jq_value depth) {
  if (!jq_is_container(container)) return jq_op_child_count(container);
  return flatten_into(jq_array_with_capacity(jq_size(container)), container, depth);
}

// The greatest `length` of any child, or 0 if there is none. Raises for a child that has no length.
jq_value jq_op_greatest_length(jq_value container) {
  if (!jq_is_container(container)) return jq_op_child_count(container);
  jq_value greatest = jq_absent();
  for (uint32_t i = 0; i < jq_size(container); i++) {
    jq_value child = jq_value_at(container, i), length = jq_op_length(child);
    jq_release(child);
    if (jq_is_failed(length)) return length;
    greatest = jq_op_max_step(greatest, length);
  }
  return jq_is_absent(greatest) ? jq_number(0) : greatest;
}

// How many ways there are to choose one child of each element of `sets`, whose length is not 0. As in jq, an empty set
// hides the error for any later one that cannot be iterated over.
jq_value jq_op_combination_count(jq_value sets) {
  if (!jq_is(sets, JQ_ARRAY)) return jq_op_index(sets, jq_number(0));
  double count = 1;
  for (uint32_t i = 0; i < jq_size(sets); i++) {
    jq_value set = jq_array_get(sets, i), size = jq_op_child_count(set);
    jq_release(set);
    if (jq_is_failed(size) || jq_number_value(size) == 0) return size;
    count *= jq_number_value(size);
  }
  return jq_number(count);
}

// The combination with this number, which is below their count. Its digits, each in the base of one set's size, are
// the positions of the children, so the last set varies fastest.
jq_value jq_op_combination(jq_value sets, jq_value number) {
  jq_value combination = jq_array_unshare(jq_retain(sets), 0);
  uint64_t digits = (uint64_t)jq_number_value(number);
  jq_value* slots = jq_array_items(combination);
  for (uint32_t i = jq_size(sets); i-- > 0;) {
    jq_value set = slots[i];
    slots[i] = jq_value_at(set, digits % jq_size(set));
    digits /= jq_size(set);
    jq_release(set);
  }
  return combination;
}
