// `add`. Doubles must be added in order, so a partial is the column of its rows, and only the total adds them.
#include "runtime/execution/operators/operator.h"
#include "runtime/library/ops/fold.h"

enum { FIRST, REST };  // A total has only the first: the sum.

// No message shows more of an array than so many elements.
enum { SHOWN_ELEMENTS = 16 };

// Consumes `value`.
static jq_value cut(const jq_physical* self, jq_value value) {
  if (!self->plan->cuts_arrays || !jq_is(value, JQ_ARRAY) || jq_size(value) <= SHOWN_ELEMENTS) return value;
  jq_value start = jq_array_slice(value, 0, SHOWN_ELEMENTS);
  jq_release(value);
  return start;
}

static bool is_full_array(const jq_physical* self, jq_value value) {
  return self->plan->cuts_arrays && jq_is(value, JQ_ARRAY) && jq_size(value) == SHOWN_ELEMENTS;
}

static bool take(const jq_physical* self, jq_value* state, jq_value, jq_value row, jq_packer*) {
  if (jq_is_absent(state[FIRST])) {
    state[FIRST] = cut(self, jq_retain(row));
  } else if (jq_is(row, JQ_ARRAY) && self->plan->cuts_arrays && jq_is(state[FIRST], JQ_ARRAY) &&
             jq_is_absent(state[REST])) {
    if (!is_full_array(self, state[FIRST])) state[FIRST] = cut(self, jq_array_concat(state[FIRST], row));
  } else if (!jq_is(row, JQ_NULL)) {
    state[REST] = jq_array_push(jq_is_absent(state[REST]) ? jq_empty_array() : state[REST], cut(self, jq_retain(row)));
  }
  return false;
}

static void save(const jq_physical* self, jq_value* state, jq_buffer* out, jq_packer* packer) {
  jq_pack(packer, out, state[FIRST], self->kept);
  for (uint32_t i = 0; i < jq_size(state[REST]); i++) jq_pack(packer, out, jq_array_items(state[REST])[i], self->kept);
}

static void merge(jq_physical* self, jq_value* state, jq_text partial) {
  jq_value sum = jq_op_or_null(*state);
  for (const char *row = partial.bytes, *end = row + partial.length; row < end;)
    sum = jq_op_sum_step(sum, jq_unpack(&row, &self->query->pins));
  *state = cut(self, sum);
}

static jq_value finish(jq_physical*, jq_value* state) { return jq_retain(jq_op_or_null(*state)); }

const jq_operator_class jq_sum_class = {2, take, save, merge, finish};
