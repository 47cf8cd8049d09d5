// The first or last few rows in the order of their keys, or all of them, as a sorted array.
//
// Rows are gathered until there are twice as many as are wanted, and then sorted and cut. The key at the cut turns most
// later rows away with one comparison.
#include "runtime/core/value/number.h"
#include "runtime/execution/operators/operator.h"
#include "runtime/library/builtins/order.h"
#include "runtime/library/builtins/primitives.h"

enum { ROWS, KEYS, CUT };

static bool is_wanted(const jq_physical* self, const jq_value* state, jq_value key) {
  return jq_is_absent(state[CUT]) || (jq_compare_sort_keys(state[CUT], key) <= 0) == self->plan->from_end;
}

// Consumes `array`.
static jq_value wanted_part(const jq_physical* self, jq_value array) {
  if (jq_size(array) <= self->count) return array;
  uint32_t start = self->plan->from_end ? jq_size(array) - self->count : 0;
  return jq_array_trim(jq_array_unshare(array, 0), start, start + self->count);
}

static void sort_and_cut(const jq_physical* self, jq_value* state) {
  state[ROWS] = wanted_part(self, jq_op_sort_by_keys(state[ROWS], jq_retain(state[KEYS])));
  state[KEYS] = wanted_part(self, jq_op_sort_by_keys(state[KEYS], jq_retain(state[KEYS])));
  if (jq_size(state[KEYS]) == self->count)
    jq_set_slot(&state[CUT], jq_array_get(state[KEYS], self->plan->from_end ? 0 : self->count - 1));
}

// Consumes `key` and `row`.
static void add(const jq_physical* self, jq_value* state, jq_value key, jq_value row) {
  enum { SLACK = 4 };
  if (jq_is_absent(state[ROWS])) state[ROWS] = state[KEYS] = jq_empty_array();
  state[ROWS] = jq_array_push(state[ROWS], row);
  state[KEYS] = jq_array_push(state[KEYS], key);
  if (jq_size(state[ROWS]) / 2 > (size_t)self->count + SLACK) sort_and_cut(self, state);
}

static bool take(const jq_physical* self, jq_value* state, jq_value key, jq_value row, jq_packer*) {
  if (is_wanted(self, state, key)) add(self, state, jq_retain(key), jq_retain(row));
  return false;
}

static void save(const jq_physical* self, jq_value* state, jq_buffer* out, jq_packer* packer) {
  if (jq_size(state[ROWS]) > self->count) sort_and_cut(self, state);
  for (uint32_t i = 0; i < jq_size(state[ROWS]); i++) {
    jq_pack(packer, out, jq_array_items(state[KEYS])[i], jq_whole_projection());
    jq_pack(packer, out, jq_array_items(state[ROWS])[i], self->kept);
  }
}

static void merge(jq_physical* self, jq_value* state, jq_text partial) {
  for (const char *next = partial.bytes, *end = next + partial.length; next < end;) {
    jq_value key = jq_unpack(&next, &self->query->pins), row = jq_unpack(&next, &self->query->pins);
    take(self, state, key, row, NULL);
    jq_release(key);
    jq_release(row);
  }
}

// Nothing is taken or saved after this, so the keys can go.
static jq_value finish(jq_physical* self, jq_value* state) {
  if (jq_is_absent(state[ROWS])) return jq_empty_array();
  if (!jq_is_absent(state[KEYS])) state[ROWS] = wanted_part(self, jq_op_sort_by_keys(state[ROWS], state[KEYS]));
  state[KEYS] = jq_absent();
  return jq_retain(state[ROWS]);
}

const jq_operator_class jq_top_class = {3, take, save, merge, finish};
