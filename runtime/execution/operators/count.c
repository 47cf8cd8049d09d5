// `length`.
#include "runtime/core/value/number.h"
#include "runtime/execution/operators/operator.h"

// The count is in the body of the state, which is zero for jq_absent().
static void add(jq_value* state, uint64_t count) { *state = jq_make(JQ_NUMBER, state->body + count); }

static bool take(const jq_physical*, jq_value* state, jq_value, jq_value, jq_packer*) {
  add(state, 1);
  return false;
}

static void save(const jq_physical*, jq_value* state, jq_buffer* out, jq_packer*) { jq_pack_word(out, state->body); }

static void merge(jq_physical*, jq_value* state, jq_text partial) { add(state, jq_unpack_word(&partial.bytes)); }

static jq_value finish(jq_physical*, jq_value* state) { return jq_number((double)state->body); }

const jq_operator_class jq_count_class = {1, take, save, merge, finish};
