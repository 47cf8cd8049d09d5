// The aggregates that keep one row: the first, or the one with the least or greatest key.
#include "runtime/execution/operators/operator.h"
#include "runtime/library/builtins/order.h"
#include "runtime/library/ops/fold.h"

enum { ROW, KEY };

static void save_row(const jq_physical* self, jq_value* state, jq_buffer* out, jq_packer* packer) {
  jq_pack(packer, out, state[ROW], self->kept);
}

static jq_value finish(jq_physical*, jq_value* state) { return jq_retain(jq_op_or_null(state[ROW])); }

static bool take_first(const jq_physical* self, jq_value* state, jq_value, jq_value row, jq_packer*) {
  if (jq_is_absent(*state)) *state = jq_needs_nothing(self->kept) ? jq_null() : jq_retain(row);
  return true;
}

static void merge_first(jq_physical* self, jq_value* state, jq_text partial) {
  if (jq_is_absent(*state)) *state = jq_unpack(&partial.bytes, &self->query->pins);
  jq_set_done(self);
}

const jq_operator_class jq_first_class = {1, take_first, save_row, merge_first, finish};

static bool take_value(const jq_physical* self, jq_value* state, jq_value, jq_value row, jq_packer*) {
  *state = (self->plan->kind == JQ_MIN ? jq_op_min_step : jq_op_max_step)(*state, jq_retain(row));
  return false;
}

static void merge_value(jq_physical* self, jq_value* state, jq_text partial) {
  *state = (self->plan->kind == JQ_MIN ? jq_op_min_step : jq_op_max_step)(
      *state, jq_unpack(&partial.bytes, &self->query->pins));
}

const jq_operator_class jq_min_class = {1, take_value, save_row, merge_value, finish};
const jq_operator_class jq_max_class = {1, take_value, save_row, merge_value, finish};

// Whether a later row with `key` takes the place of the one that is kept. The order of the operands decides for NaN,
// which is below itself.
static bool replaces(const jq_physical* self, const jq_value* state, jq_value key) {
  if (jq_is_absent(state[ROW])) return true;
  if (self->plan->kind == JQ_SORTED_MAP) return (jq_compare_sort_keys(state[KEY], key) <= 0) == self->plan->from_end;
  return (jq_compare_sort_keys(key, state[KEY]) < 0) == (self->plan->kind == JQ_MIN_BY);
}

static bool take_by_key(const jq_physical* self, jq_value* state, jq_value key, jq_value row, jq_packer*) {
  if (!replaces(self, state, key)) return false;
  jq_set_slot(&state[KEY], jq_retain(key));
  jq_set_slot(&state[ROW], jq_retain(row));
  return false;
}

static void save_by_key(const jq_physical* self, jq_value* state, jq_buffer* out, jq_packer* packer) {
  jq_pack(packer, out, state[KEY], jq_whole_projection());
  save_row(self, state, out, packer);
}

static void merge_by_key(jq_physical* self, jq_value* state, jq_text partial) {
  jq_value key = jq_unpack(&partial.bytes, &self->query->pins);
  if (replaces(self, state, key)) {
    jq_set_slot(&state[KEY], jq_retain(key));
    jq_set_slot(&state[ROW], jq_unpack(&partial.bytes, &self->query->pins));
  }
  jq_release(key);
}

const jq_operator_class jq_min_by_class = {2, take_by_key, save_by_key, merge_by_key, finish};
const jq_operator_class jq_max_by_class = {2, take_by_key, save_by_key, merge_by_key, finish};
const jq_operator_class jq_first_by_key_class = {2, take_by_key, save_by_key, merge_by_key, finish};
