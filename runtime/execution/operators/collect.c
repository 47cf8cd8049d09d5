// Collect: all the rows, as an array.
//
// The arrays of a Group's keys grow side by side, and the blocks that they outgrew could serve for nothing else. So
// there the rows are kept in pages of one size, which are joined only when the key is finished.
#include "runtime/execution/operators/local_rows.h"
#include "runtime/library/builtins/primitives.h"

enum { LATEST, FULL_PAGES };
enum { PAGE = 63 };  // With its header, that makes the largest tiny block.

// Consumes `row`.
static void add(const jq_physical* self, jq_value* state, jq_value row) {
  if (jq_is_absent(state[LATEST])) state[LATEST] = jq_empty_array();
  if (jq_size(state[LATEST]) == PAGE && self->is_nested) {
    state[FULL_PAGES] =
        jq_array_push(jq_is_absent(state[FULL_PAGES]) ? jq_empty_array() : state[FULL_PAGES], state[LATEST]);
    state[LATEST] = jq_array_with_capacity(PAGE);
  }
  state[LATEST] = jq_array_push(state[LATEST], row);
}

static jq_value page_at(const jq_value* state, uint32_t position) {
  return position < jq_size(state[FULL_PAGES]) ? jq_array_items(state[FULL_PAGES])[position] : state[LATEST];
}

static bool take(const jq_physical* self, jq_value* state, jq_value, jq_value row, jq_packer* packer) {
  // To keep a value is to copy its record, and then again to save it.
  if (!self->is_nested) return jq_take_packed_row(self, state, jq_null(), row, packer);
  add(self, state, jq_retain(row));
  return false;
}

static void save(const jq_physical* self, jq_value* state, jq_buffer* out, jq_packer* packer) {
  if (jq_has_local_rows(state)) return jq_save_local_rows(self, state, out, packer);
  for (uint32_t page = 0; page <= jq_size(state[FULL_PAGES]); page++) {
    jq_value rows = page_at(state, page);
    for (uint32_t i = 0; i < jq_size(rows); i++) jq_pack(packer, out, jq_array_items(rows)[i], self->kept);
  }
}

static void merge(jq_physical* self, jq_value* state, jq_text partial) {
  for (const char *row = partial.bytes, *end = row + partial.length; row < end;)
    add(self, state, jq_unpack(&row, &self->query->pins));
}

static jq_value finish(jq_physical* self, jq_value* state) {
  if (jq_is_absent(state[LATEST])) return jq_empty_array();
  bool sorts = self->plan->kind == JQ_COLLECT_VALUES;
  if (jq_is_absent(state[FULL_PAGES]))
    return jq_retain(sorts ? state[LATEST] = jq_op_sort(state[LATEST]) : state[LATEST]);
  jq_value rows = jq_array_with_capacity((size_t)jq_size(state[FULL_PAGES]) * PAGE + jq_size(state[LATEST]));
  for (uint32_t page = 0; page <= jq_size(state[FULL_PAGES]); page++)
    rows = jq_array_concat(rows, page_at(state, page));
  return sorts ? jq_op_sort(rows) : rows;
}

const jq_operator_class jq_collect_class = {2, take, save, merge, finish, jq_discard_local_rows};
