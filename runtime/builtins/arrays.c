// Reversing and flattening.
#include "runtime/base/stack.h"
#include "runtime/builtins/search.h"
#include "runtime/ops/index.h"
#include "runtime/value/number.h"
#include "runtime/value/object.h"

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
