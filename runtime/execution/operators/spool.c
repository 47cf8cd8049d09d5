#include "runtime/execution/operators/spool.h"

static uint64_t start_of(const jq_spool* self, size_t morsel) {
  return morsel ? ((const uint64_t*)self->ends.bytes)[morsel - 1] : 0;
}

static void end_morsel(jq_spool* self, size_t least_size) {
  if (jq_store_size(&self->rows) - start_of(self, self->relation.morsels) < least_size) return;
  jq_pack_word(&self->ends, jq_store_size(&self->rows));
  self->relation.morsels++;
}

void jq_spool_append(jq_spool* self, jq_text rows) {
  const jq_options* options = self->query->options;
  jq_store_append(&self->rows, rows, options->held_in_memory, &self->query->account);
  end_morsel(self, options->chunk_size / 2 + 1);
}

void jq_spool_finish(jq_spool* self) { end_morsel(self, 1); }

void jq_spool_free(jq_spool* self) {
  jq_release(self->relation.rows);
  jq_store_free(&self->rows);
  jq_buffer_free(&self->ends);
}

uint64_t jq_spool_read(const jq_spool* self, size_t morsel, jq_buffer* out) {
  jq_store_read(&self->rows, start_of(self, morsel), start_of(self, morsel + 1) - start_of(self, morsel), out);
  return start_of(self, morsel);
}

static jq_value rows_of(const jq_spool* self, size_t morsel) {
  jq_buffer bytes = jq_scratch();
  jq_spool_read(self, morsel, &bytes);
  jq_value rows = jq_empty_array();
  for (const char* row = bytes.bytes; row < bytes.bytes + bytes.length;)
    rows = jq_array_push(rows, jq_unpack(&row, &self->query->pins));
  jq_scratch_discard(&bytes);
  return rows;
}

static jq_value read_morsel(jq_relation* relation, size_t morsel) {
  const jq_spool* self = (jq_spool*)relation;
  size_t distances[] = {morsel, relation->morsels - 1 - morsel};
  uint32_t dropped[2];
  for (int side = 0; side < 2; side++) {
    if (distances[side] < self->dropped[side].morsels) return jq_empty_array();
    dropped[side] = distances[side] == self->dropped[side].morsels ? self->dropped[side].rows : 0;
  }
  jq_value rows = rows_of(self, morsel);
  uint32_t end = jq_size(rows) - dropped[1];
  if (dropped[0] + dropped[1] > 0)
    jq_set_slot(&rows, dropped[0] < end ? jq_array_slice(rows, dropped[0], end) : jq_empty_array());
  return rows;
}

static void drop_rows(jq_spool* self, int side, uint32_t count) {
  for (size_t* passed = &self->dropped[side].morsels; count > 0 && *passed < self->relation.morsels; ++*passed) {
    jq_value rows = rows_of(self, side == 0 ? *passed : self->relation.morsels - 1 - *passed);
    jq_release(rows);
    if (count < jq_size(rows)) break;
    count -= jq_size(rows);
  }
  self->dropped[side].rows = count;
}

static jq_spool* total_of(const jq_physical* self, jq_value* state) {
  if (jq_is_absent(*state)) {
    jq_spool* total = jq_allocate(sizeof *total);
    *total = (jq_spool){{.read = read_morsel}, self->query};
    *state = jq_address_value(total);
  }
  return jq_address_in(*state);
}

static void merge(jq_physical* self, jq_value* state, jq_text partial) {
  jq_spool_append(total_of(self, state), partial);
}

static jq_value finish(jq_physical* self, jq_value* state) {
  jq_spool_finish(total_of(self, state));
  for (int side = 0; side < 2; side++) drop_rows(total_of(self, state), side, self->plan->dropped[side]);
  return *state;
}

static void discard(const jq_physical* self, jq_value* state) {
  if (jq_has_local_rows(state)) return jq_discard_local_rows(self, state);
  jq_spool_free(jq_address_in(*state));
  jq_free(jq_address_in(*state), sizeof(jq_spool));
}

const jq_operator_class jq_spool_class = {2, jq_take_packed_row, jq_save_local_rows, merge, finish, discard, true};
