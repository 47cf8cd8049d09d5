// From records to values.
#include "runtime/core/json/record.h"

#include "runtime/core/base/memory.h"
#include "runtime/core/value/array.h"

// The lease holds one reference, so that a backing with no views left can stand for the next record.
jq_value jq_lease_begin(jq_lease* lease, const jq_record* record) {
  if (JQ_UNLIKELY(!lease->backing)) lease->backing = jq_backing_new(record->text, record->tape, 0);
  *lease->backing =
      (jq_backing){1, record->text.length, record->tape_length, JQ_BORROWED, record->text.bytes, record->tape};
  return jq_node_value(jq_head(lease->backing, 0), record->root);
}

void jq_lease_end(jq_lease* lease) {
  if (!lease->backing || lease->backing->references == 1) return;
  jq_backing_detach(lease->backing);
  jq_backing_release(lease->backing);
  lease->backing = NULL;
}

void jq_lease_renew(jq_lease* lease) {
  jq_lease_end(lease);
  if (!lease->backing) lease->backing = jq_backing_new((jq_text){0}, NULL, 0);
}

void jq_lease_free(jq_lease* lease) {
  jq_lease_end(lease);
  if (lease->backing) jq_backing_release(lease->backing);
  lease->backing = NULL;
}

void jq_batch_add_entry(jq_batch* batch, jq_batch_entry entry) {
  if (JQ_UNLIKELY(batch->count == batch->capacity)) {
    size_t old_size = batch->capacity * sizeof entry;
    batch->capacity = 2 * batch->capacity + 16;
    batch->entries = jq_reallocate(batch->entries, old_size, batch->capacity * sizeof entry);
  }
  batch->entries[batch->count++] = entry;
}

void jq_batch_add(jq_batch* batch, const jq_record* record) {
  jq_batch_add_entry(batch, (jq_batch_entry){record->text.bytes, record->text.length, record->tape_length,
                                             batch->tape.length, record->root});
  memcpy(jq_tape_reserve(&batch->tape, record->tape_length), record->tape, record->tape_length * sizeof(jq_node));
  batch->tape.length += record->tape_length;
}

jq_value jq_batch_append_to(jq_value array, const jq_batch* batch) {
  if (batch->count == 0) return array;
  const jq_batch_entry *first = batch->entries, *last = first + batch->count - 1;
  jq_text text = {first->text, last->text + last->text_length - first->text};
  jq_backing* backing = jq_backing_new(text, batch->tape.nodes, batch->tape.length);
  jq_backing_detach(backing);
  // All of it is kept anyway.
  backing->copied = UINT32_MAX;
  for (const jq_batch_entry* entry = first; entry <= last; entry++) {
    array = jq_array_push(array, jq_node_value(jq_head(backing, 0), entry->root));
  }
  jq_backing_release(backing);
  return array;
}

void jq_batch_clear(jq_batch* batch) { batch->count = batch->tape.length = 0; }

void jq_batch_free(jq_batch* batch) {
  jq_free(batch->entries, batch->capacity * sizeof *batch->entries);
  jq_tape_free(&batch->tape);
  *batch = (jq_batch){0};
}
