// Sort: all the rows in the order of their keys, or in the reverse of that.
#include "runtime/execution/operators/local_rows.h"
#include "runtime/execution/operators/sorter.h"

typedef struct sort {
  jq_relation relation;
  const jq_physical* sink;
  jq_sorter* sorter;
} sort;

static bool take(const jq_physical* self, jq_value* state, jq_value key, jq_value row, jq_packer* packer) {
  jq_buffer* rows = jq_add_local_row(state);
  size_t start = jq_begin_keyed_row(rows, key, packer);
  jq_pack(packer, rows, row, self->kept);
  jq_end_keyed_row(rows, start);
  return false;
}

static void save(const jq_physical* self, jq_value* state, jq_buffer* out, jq_packer* packer) {
  jq_pack_word(out, state->body);
  jq_save_local_rows(self, state, out, packer);
}

static jq_value read_morsel(jq_relation* relation, size_t morsel) {
  enum { LOOKAHEAD = 6 };
  const sort* self = (sort*)relation;
  bool is_reversed = self->sink->plan->from_end;
  jq_sorted_range range = jq_sorter_read(self->sorter, is_reversed ? relation->morsels - 1 - morsel : morsel);
  jq_value rows = jq_array_with_capacity(range.count);
  jq_array_block* block = jq_block(rows);
  for (size_t i = 0; i < range.count; i++) {
    if (i + LOOKAHEAD < range.count) jq_prefetch_row(range.rows[i + LOOKAHEAD]);
    const char* payload = jq_payload(range.rows[i]).bytes;
    block->items[is_reversed ? range.count - 1 - i : i] = jq_unpack(&payload, &self->sink->query->pins);
  }
  block->length = range.count;
  jq_sorted_range_free(&range);
  return jq_make(rows.head, jq_extent(0, block->length));
}

static sort* total_of(const jq_physical* self, jq_value* state) {
  if (jq_is_absent(*state)) {
    sort* total = jq_allocate(sizeof *total);
    *total = (sort){{.read = read_morsel}, self, jq_sorter_new(self->query, false)};
    *state = jq_address_value(total);
  }
  return jq_address_in(*state);
}

static void merge(jq_physical* self, jq_value* state, jq_text partial) {
  size_t count = jq_unpack_word(&partial.bytes);
  jq_sorter_add(total_of(self, state)->sorter, (jq_text){partial.bytes, partial.length - sizeof count}, count);
}

static jq_value finish(jq_physical* self, jq_value* state) {
  sort* total = total_of(self, state);
  total->relation.morsels = jq_sorter_finish(total->sorter);
  return *state;
}

static void discard(const jq_physical* self, jq_value* state) {
  if (jq_has_local_rows(state)) return jq_discard_local_rows(self, state);
  sort* total = jq_address_in(*state);
  jq_release(total->relation.rows);
  jq_sorter_free(total->sorter);
  jq_free(total, sizeof *total);
}

const jq_operator_class jq_sort_class = {2, take, save, merge, finish, discard, true};
