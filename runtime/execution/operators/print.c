#include "runtime/execution/operators/print.h"

#include "runtime/core/json/writer.h"
#include "runtime/core/program/error.h"
#include "runtime/execution/operators/local_rows.h"
#include "runtime/library/ops/construct.h"

enum { LAST = 2, BLOCK = 256 << 10 };  // The last row's truth, or the error.

typedef struct text {
  jq_printed_children elements;
  jq_store store;
  bool ends_truthy;
  jq_value error;  // Null, or held.
} text;

static bool has_ended(const jq_value* state) { return jq_is(state[LAST], JQ_ARRAY); }

void jq_print_row(const jq_physical* self, jq_value* state, jq_value key, jq_value row) {
  const jq_result_format* format = self->query->format;
  if (has_ended(state)) return;
  if (self->depth != JQ_NONE) {
    jq_write_child(jq_add_local_row(state), key, row, NULL, &format->style, self->depth);
  } else {
    jq_write_result(jq_add_local_row(state), row, format);
  }
  state[LAST] = jq_bool(jq_is_truthy(row));
}

void jq_print_template(const jq_physical* self, jq_value* state, const jq_template* row) {
  const jq_result_format* format = self->query->format;
  if (has_ended(state)) return;
  if (self->depth == JQ_NONE) {
    jq_write_template(jq_add_local_row(state), row, format);
  } else if (jq_is_absent(row->skeleton)) {
    jq_value string = jq_build_template(row);
    jq_print_row(self, state, jq_absent(), string);
    jq_release(string);
  } else {
    jq_write_child(jq_add_local_row(state), jq_absent(), row->skeleton, row->values, &format->style, self->depth);
  }
  state[LAST] = jq_bool(jq_template_is_truthy(row));
}

static bool take(const jq_physical*, jq_value* state, jq_value, jq_value error, jq_packer*) {
  jq_add_local_row(state);
  if (!has_ended(state)) state[LAST] = jq_retain(error);
  return true;
}

static void save(const jq_physical* self, jq_value* state, jq_buffer* out, jq_packer* packer) {
  size_t length = ((const jq_buffer*)jq_address_in(state[1]))->length;
  jq_pack(packer, out, state[LAST], jq_whole_projection());
  jq_pack_word(out, length);
  jq_save_local_rows(self, state, out, packer);
  jq_buffer_reserve(out, sizeof(uint64_t));
  out->length += jq_aligned(length) - length;
}

// Appends the block at `offset`.
static void read_block(const text* self, uint64_t offset, jq_buffer* out) {
  uint64_t left = jq_store_size(&self->store) - offset;
  jq_store_read(&self->store, offset, left < BLOCK ? left : BLOCK, out);
}

static void write_elements(const jq_printed_children* elements, jq_buffer* out) {
  const text* self = (const text*)elements;
  for (uint64_t offset = 0; offset < jq_store_size(&self->store); offset += BLOCK) read_block(self, offset, out);
}

static text* total_of(jq_value* state) {
  if (jq_is_absent(*state)) {
    text* total = jq_allocate(sizeof *total);
    *total = (text){{write_elements}};
    *state = jq_address_value(total);
  }
  return jq_address_in(*state);
}

typedef struct draining {
  jq_buffer buffer;
  jq_query* query;
  text* total;
} draining;

static void drain(jq_buffer* buffer) {
  draining* self = (draining*)buffer;
  jq_store_append(&self->total->store, (jq_text){buffer->bytes, buffer->length}, self->query->options->held_in_memory,
                  &self->query->account);
  buffer->length = 0;
}

void jq_print_large_child(jq_physical* self, jq_value* state, jq_value key, jq_value child) {
  draining out = {{.drain = drain}, self->query, total_of(state)};
  jq_write_child(&out.buffer, key, child, NULL, &self->query->format->style, self->depth);
  drain(&out.buffer);
  jq_buffer_free(&out.buffer);
}

jq_value jq_as_printed_object(jq_value array) {
  jq_value object = jq_object_set(jq_empty_object(), jq_empty_string(), jq_array_get(array, 0));
  jq_release(array);
  object.head |= JQ_ARRAY_IS_PRINTED;
  return object;
}

static void merge(jq_physical* self, jq_value* state, jq_text partial) {
  if (jq_is_done(self)) return;
  jq_query* query = self->query;
  text* total = total_of(state);
  jq_value last = jq_unpack(&partial.bytes, &query->pins);
  partial.length = jq_unpack_word(&partial.bytes);
  total->ends_truthy = jq_is_truthy(last);
  if (jq_is(last, JQ_ARRAY)) total->error = last;
  bool goes_on = !jq_is(last, JQ_ARRAY);
  if (self->plan->kind == JQ_SPOOL_TEXT) {
    jq_store_append(&total->store, partial, query->options->held_in_memory, &query->account);
  } else if (partial.length > 0 || goes_on) {
    goes_on &= query->write(query, partial, total->ends_truthy);
  }
  if (!goes_on) jq_set_done(self);
}

static jq_value finish(jq_physical* self, jq_value* state) {
  if (jq_is_absent(*state)) return self->depth == JQ_NONE ? jq_null() : jq_empty_array();
  if (self->depth == JQ_NONE) return self->plan->kind == JQ_PRINT && !jq_is_done(self) ? jq_null() : *state;
  jq_value array = jq_array_of(state, 1);
  array.head |= JQ_ARRAY_IS_PRINTED;
  return array;
}

jq_value jq_emit_text(jq_query* query, jq_value address) {
  if (jq_is(address, JQ_NULL)) return address;
  const text* self = jq_address_in(address);
  jq_buffer block = jq_scratch();
  bool goes_on = true;
  uint64_t offset = 0;
  do {
    block.length = 0;
    read_block(self, offset, &block);
    goes_on = query->write(query, (jq_text){block.bytes, block.length}, self->ends_truthy);
  } while (goes_on && (offset += BLOCK) < jq_store_size(&self->store));
  jq_scratch_discard(&block);
  if (!goes_on) return jq_halt(0);
  return jq_is(self->error, JQ_NULL) ? jq_null() : jq_raise_held(jq_retain(self->error));
}

static void discard(const jq_physical* self, jq_value* state) {
  if (jq_has_local_rows(state)) return jq_discard_local_rows(self, state);
  text* total = jq_address_in(*state);
  jq_release(total->error);
  jq_store_free(&total->store);
  jq_free(total, sizeof *total);
}

const jq_operator_class jq_print_class = {3, take, save, merge, finish, discard, true};
