// The primitives that the planner puts into a residual program and into fragments. See core/program/plan.h.
//
// An operand called `id` is the number of an operator, and `position` is that of its result in a handle. Some take an
// `id` only for the sake of the projection analysis.
#include "runtime/core/program/error.h"
#include "runtime/core/program/relation.h"
#include "runtime/core/value/array.h"
#include "runtime/core/value/number.h"
#include "runtime/library/builtins/primitives.h"
#include "runtime/library/ops/fold.h"

static int32_t integer(jq_value number) { return (int32_t)jq_number_value(number); }

// Runs a pipeline on a relation, or on the elements of an array and then the rest of the inputs, and gives its handle.
// For a Stream it only passes the
// parameters, which are the values of the outer variables that fragments use.
jq_value jq_op_scan_rows(jq_value relation, jq_value id, jq_value parameters) {
  return jq_this_thread.host->scan(jq_this_thread.host, integer(id), relation, parameters);
}

jq_value jq_op_is_handle(jq_value value) { return jq_bool(jq_is_marked(value, JQ_ARRAY_IS_HANDLE)); }

// The result of a sink, or the error that jq would have met.
jq_value jq_op_result(jq_value handle, jq_value id, jq_value position) {
  (void)id;
  return jq_op_raise_if_held(jq_array_get(handle, integer(position)));
}

// Raises the error of a step, or passes the handle on.
jq_value jq_op_check(jq_value handle, jq_value position) {
  jq_value held = jq_array_get(handle, integer(position));
  if (JQ_LIKELY(jq_is(held, JQ_NULL))) return handle;
  jq_release(handle);
  return jq_raise_held(held);
}

jq_value jq_op_morsels(jq_value relation) {
  return jq_number((double)((jq_relation*)jq_address_in(relation))->morsels);
}

// The numbers from 0 up to `count`.
jq_value jq_op_positions(jq_value count) {
  jq_value positions = jq_array_with_capacity((size_t)jq_number_value(count));
  for (int32_t i = 0; i < integer(count); i++) positions = jq_array_push(positions, jq_number(i));
  return positions;
}

jq_value jq_op_morsel(jq_value relation, jq_value id, jq_value number) {
  (void)id;
  jq_relation* self = jq_address_in(relation);
  return self->read(self, (size_t)jq_number_value(number));
}

jq_value jq_op_all_rows(jq_value relation, jq_value id) {
  (void)id;
  jq_relation* self = jq_address_in(relation);
  if (!jq_is(self->rows, JQ_NULL)) return jq_retain(self->rows);
  self->rows = jq_empty_array();
  for (size_t i = 0; i < self->morsels; i++) {
    jq_value rows = self->read(self, i);
    self->rows = jq_array_concat(self->rows, rows);
    jq_release(rows);
  }
  return jq_retain(self->rows);
}

// Writes results that a pipeline has printed, and then raises the error that ended them, if any.
jq_value jq_op_emit(jq_value text) { return jq_this_thread.host->emit(jq_this_thread.host, text); }

// Goes on to the next record for which a Stream may have rows, and gives jq_absent() if there is none. If its fragment
// has been run in advance and gave just one, that is the result. Otherwise it is jq_deferred(), and one of the next two
// primitives must follow: the first gives an array of the rows, or for a huge record a relation of them, or else null,
// after which the second gives the record.
jq_value jq_op_next_row(jq_value unused, jq_value id) {
  (void)unused;
  return jq_this_thread.host->next_row(jq_this_thread.host, integer(id));
}

static jq_value move_out(jq_value* place) {
  jq_value value = *place;
  *place = jq_null();
  return value;
}

jq_value jq_op_deferred_rows(jq_value unused, jq_value id) {
  (void)unused;
  (void)id;
  return move_out(&jq_this_thread.host->deferred_rows);
}

jq_value jq_op_deferred_record(jq_value unused) {
  (void)unused;
  return move_out(&jq_this_thread.host->deferred_record);
}

// Gives a row to an operator, and says whether that wants no more. `key` is as from jq_op_sort_key, or null. For a
// Group, the sinks below it are then those of that key.
jq_value jq_op_feed(jq_value row, jq_value id, jq_value key) {
  return jq_this_thread.host->take(jq_this_thread.host, integer(id), key, row);
}

// Whether a sink wants more rows. If it prints, the fragment's outputs go to it from now on.
jq_value jq_op_wants(jq_value unused, jq_value id) {
  (void)unused;
  return jq_bool(jq_this_thread.host->wants(jq_this_thread.host, integer(id)));
}

// The key of the row if it is a member of an object, and otherwise jq_absent().
jq_value jq_op_member_key(jq_value unused) {
  (void)unused;
  return jq_this_thread.host->member_key(jq_this_thread.host);
}

jq_value jq_op_hold_error(jq_value error) { return jq_hold_error(error); }
