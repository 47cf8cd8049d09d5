// Spool: rows that are read again later, in their order.
#include "runtime/execution/operators/local_rows.h"

typedef struct spool {
  jq_relation relation;
  const jq_query* query;
  jq_store rows;
  jq_buffer ends;  // Of each morsel, as uint64_t.
} spool;

static uint64_t start_of(const spool* self, size_t morsel) {
  return morsel ? ((const uint64_t*)self->ends.bytes)[morsel - 1] : 0;
}

static jq_value read_morsel(jq_relation* relation, size_t morsel) {
  const spool* self = (spool*)relation;
  jq_buffer bytes = jq_scratch();
  jq_store_read(&self->rows, start_of(self, morsel), start_of(self, morsel + 1) - start_of(self, morsel), &bytes);
  jq_value rows = jq_empty_array();
  for (const char* row = bytes.bytes; row < bytes.bytes + bytes.length;)
    rows = jq_array_push(rows, jq_unpack(&row, &self->query->pins));
  jq_scratch_discard(&bytes);
  return rows;
}

static spool* total_of(const jq_physical* self, jq_value* state) {
  if (jq_is_absent(*state)) {
    spool* total = jq_allocate(sizeof *total);
    *total = (spool){{.read = read_morsel}, self->query};
    *state = jq_address_value(total);
  }
  return jq_address_in(*state);
}

static void end_morsel(spool* self, size_t least_size) {
  if (jq_store_size(&self->rows) - start_of(self, self->relation.morsels) < least_size) return;
  jq_pack_word(&self->ends, jq_store_size(&self->rows));
  self->relation.morsels++;
}

static size_t merge(jq_physical* self, jq_value* state, jq_text partial) {
  const jq_options* options = self->query->options;
  spool* total = total_of(self, state);
  jq_store_append(&total->rows, partial, options->held_in_memory, &self->query->account);
  end_morsel(total, options->chunk_size / 2 + 1);
  return 0;
}

static jq_value finish(jq_physical* self, jq_value* state) {
  end_morsel(total_of(self, state), 1);
  return *state;
}

static void discard(const jq_physical* self, jq_value* state) {
  if (jq_has_local_rows(state)) return jq_discard_local_rows(self, state);
  spool* total = jq_address_in(*state);
  jq_release(total->relation.rows);
  jq_store_free(&total->rows);
  jq_buffer_free(&total->ends);
  jq_free(total, sizeof *total);
}

const jq_operator_class jq_spool_class = {2, jq_take_packed_row, jq_save_local_rows, merge, finish, discard};
