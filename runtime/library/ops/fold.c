#include "runtime/library/ops/fold.h"

#include "runtime/core/program/error.h"
#include "runtime/library/ops/index.h"

_Static_assert((JQ_ARRAY_HOLDS_ERROR & JQ_VIEW_SLICED) == 0 && JQ_ARRAY_HOLDS_ERROR < 1 << JQ_BLOCK_SHIFT,
               "a total may be any array, so the flag needs a bit of its own");

jq_value jq_sum_step(jq_value total, jq_value element) {
  if (jq_is(total, JQ_NULL)) return element;
  if (!jq_is_marked(total, JQ_ARRAY_HOLDS_ERROR)) total = jq_plus(total, element);
  jq_release(element);
  return jq_is_failed(total) ? jq_hold_error(jq_take_error()) : total;
}

jq_value jq_op_add(jq_value container) {
  if (jq_is_failed(jq_op_child_count(container))) return jq_failed();
  jq_value total = jq_null();
  for (uint32_t i = 0; i < jq_size(container); i++) total = jq_op_sum_step(total, jq_value_at(container, i));
  return jq_op_raise_if_held(total);
}
