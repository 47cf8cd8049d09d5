// The first or last few rows, as an array.
#include "runtime/execution/operators/operator.h"

static bool is_full(const jq_physical* self, const jq_value* state) {
  return !self->plan->from_end && jq_size(*state) >= self->count;
}

static void keep_last(const jq_physical* self, jq_value* state) {
  if (jq_size(*state) > self->count)
    jq_set_slot(state, jq_array_slice(*state, jq_size(*state) - self->count, jq_size(*state)));
}

// Consumes `row`.
static void add(const jq_physical* self, jq_value* state, jq_value row) {
  enum { SLACK = 8 };
  *state = jq_array_push(jq_is_absent(*state) ? jq_empty_array() : *state, row);
  if (self->plan->from_end && jq_size(*state) / 2 > (size_t)self->count + SLACK) keep_last(self, state);
}

static bool take(const jq_physical* self, jq_value* state, jq_value, jq_value row, jq_packer*) {
  if (!is_full(self, state)) add(self, state, jq_retain(row));
  return is_full(self, state);
}

static void save(const jq_physical* self, jq_value* state, jq_buffer* out, jq_packer* packer) {
  keep_last(self, state);
  for (uint32_t i = 0; i < jq_size(*state); i++) jq_pack(packer, out, jq_array_items(*state)[i], self->kept);
}

static void merge(jq_physical* self, jq_value* state, jq_text partial) {
  for (const char *row = partial.bytes, *end = row + partial.length; row < end && !is_full(self, state);)
    add(self, state, jq_unpack(&row, &self->query->pins));
  if (is_full(self, state)) jq_set_done(self);
}

static jq_value finish(jq_physical* self, jq_value* state) {
  if (jq_is_absent(*state)) return jq_empty_array();
  keep_last(self, state);
  return jq_retain(*state);
}

const jq_operator_class jq_slice_class = {1, take, save, merge, finish};
