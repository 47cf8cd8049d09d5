// For `quantile`: an array of the rows' doubles, which ends with the first row that is an error to it.
#include "runtime/core/value/number.h"
#include "runtime/execution/operators/operator.h"

static bool has_ended(const jq_value* state) {
  return jq_size(*state) > 0 && !jq_is(jq_array_items(*state)[jq_size(*state) - 1], JQ_NUMBER);
}

static bool take(const jq_physical*, jq_value* state, jq_value, jq_value row, jq_packer*) {
  if (jq_is(row, JQ_NULL) || has_ended(state)) return false;
  jq_value kept = jq_is(row, JQ_NUMBER) ? jq_number(jq_number_value(row)) : jq_retain(row);
  *state = jq_array_push(jq_is_absent(*state) ? jq_empty_array() : *state, kept);
  return false;
}

static void save(const jq_physical* self, jq_value* state, jq_buffer* out, jq_packer* packer) {
  for (uint32_t i = 0; i < jq_size(*state); i++) jq_pack(packer, out, jq_array_items(*state)[i], self->kept);
}

static void merge(jq_physical* self, jq_value* state, jq_text partial) {
  for (const char *next = partial.bytes, *end = next + partial.length; next < end;) {
    jq_value row = jq_unpack(&next, &self->query->pins);
    take(self, state, jq_null(), row, NULL);
    jq_release(row);
  }
}

static jq_value finish(jq_physical*, jq_value* state) {
  return jq_is_absent(*state) ? jq_empty_array() : jq_retain(*state);
}

const jq_operator_class jq_numbers_class = {1, take, save, merge, finish};
