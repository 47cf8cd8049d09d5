#include "runtime/execution/loop/shortcuts.h"

void jq_find_entries(jq_evaluator* self) {
  jq_reader* reader = self->reader;
  const jq_chunk* chunk = reader->chunk;
  const jq_buffer* entries = chunk->is_staged ? &chunk->entries : &self->own_entries;
  size_t origin = reader->cursor.text.length - chunk->text.length;
  self->own_entries.length = 0;
  if (chunk->is_staged) {
    reader->counts.matched_records += chunk->scan.matched_records;
    reader->counts.native_records += chunk->scan.native_records;
    reader->counts.exact_bytes += chunk->scan.exact_bytes;
  } else if (reader->is_in_document) {
    origin = 0;
    jq_stage_elements(&self->stager, self->staging, reader->cursor.text, &self->own_entries, &reader->counts);
  } else {
    jq_stage_records(&self->stager, self->staging, chunk, &self->own_entries, &reader->counts);
  }
  self->entries =
      (jq_entries){entries->bytes, entries->length ? entries->bytes + entries->length : entries->bytes, origin};
  self->has_entries = true;
}
