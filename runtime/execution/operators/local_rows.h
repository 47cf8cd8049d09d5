// The local state of an operator whose partial is simply its rows, as bytes.
//
// It has two slots. The first counts the rows, and the second has the address of their buffer, which a total lacks.
#pragma once

#include "runtime/core/base/memory.h"
#include "runtime/execution/operators/operator.h"

JQ_BEGIN_C

static inline bool jq_has_local_rows(const jq_value* state) { return jq_is(state[1], JQ_NUMBER); }

// Counts one more row, and returns the buffer for it.
static inline jq_buffer* jq_add_local_row(jq_value* state) {
  if (JQ_UNLIKELY(jq_is_absent(state[0]))) {
    jq_buffer* rows = (jq_buffer*)jq_allocate(sizeof *rows);
    *rows = jq_scratch();
    state[1] = jq_address_value(rows);
  }
  state[0] = jq_make(JQ_NUMBER, state[0].body + 1);
  return (jq_buffer*)jq_address_in(state[1]);
}

static inline bool jq_take_packed_row(const jq_physical* self, jq_value* state, jq_value, jq_value row,
                                      jq_packer* packer) {
  jq_pack(packer, jq_add_local_row(state), row, self->kept);
  return false;
}

static inline void jq_save_local_rows(const jq_physical*, jq_value* state, jq_buffer* out, jq_packer*) {
  const jq_buffer* rows = (const jq_buffer*)jq_address_in(state[1]);
  jq_buffer_append(out, rows->bytes, rows->length);
}

static inline void jq_discard_local_rows(const jq_physical*, jq_value* state) {
  if (!jq_has_local_rows(state)) return;
  jq_scratch_discard((jq_buffer*)jq_address_in(state[1]));
  jq_free(jq_address_in(state[1]), sizeof(jq_buffer));
}

JQ_END_C
