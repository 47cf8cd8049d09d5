// `reduce`. The rows have what the body needs of each record. The fragment is `reduce inputs as $row (.; BODY)`, and
// the total runs it on each partial in turn. The first time, its input is an empty handle, and it makes the initial
// value.
#include "runtime/core/program/error.h"
#include "runtime/execution/operators/local_rows.h"

typedef struct folding {
  jq_host host;
  const char* next;
  const char* end;
  jq_query* query;
  jq_value result;
} folding;

static jq_value input(jq_host* host) {
  folding* self = (folding*)host;
  return self->next < self->end ? jq_unpack(&self->next, &self->query->pins) : jq_absent();
}

static jq_value output(jq_host* host, jq_value result) {
  ((folding*)host)->result = result;
  return jq_null();
}

static jq_value file_name(jq_host* host) {
  jq_query* query = ((folding*)host)->query;
  return jq_file_name_value(query->file_name(query));
}

// A total that a Group has spilled is the first partial of its key.
static jq_value accumulator_follows(void) { return jq_make(JQ_INTERNAL, 1); }

static void save(const jq_physical* self, jq_value* state, jq_buffer* out, jq_packer* packer) {
  if (jq_has_local_rows(state)) return jq_save_local_rows(self, state, out, packer);
  jq_pack(packer, out, accumulator_follows(), jq_whole_projection());
  jq_pack(packer, out, *state, jq_whole_projection());
}

static void merge(jq_physical* self, jq_value* state, jq_text partial) {
  if (jq_is_marked(*state, JQ_ARRAY_HOLDS_ERROR)) return;
  if (partial.length > 0 && jq_same_bits(*(const jq_value*)partial.bytes, accumulator_follows())) {
    partial.bytes += sizeof(jq_value);
    *state = jq_unpack(&partial.bytes, &self->query->pins);
    return;
  }
  folding run = {{output, input, .filename = file_name}, partial.bytes, partial.bytes + partial.length, self->query};
  jq_value accumulator = jq_is_absent(*state) ? jq_make(JQ_ARRAY | JQ_ARRAY_IS_HANDLE, 0) : *state;
  if (jq_run_nested(&self->program, &run.host, accumulator) == JQ_FINISHED) {
    *state = run.result;
  } else {
    *state = jq_hold_error(jq_take_error());
    jq_set_done(self);
  }
}

static jq_value finish(jq_physical* self, jq_value* state) {
  if (jq_is_absent(*state)) merge(self, state, (jq_text){"", 0});
  return jq_retain(*state);
}

const jq_operator_class jq_fold_class = {2, jq_take_packed_row, save, merge, finish, jq_discard_local_rows};
