// Following the entries of a stage, in place of reading records.
#pragma once

#include "runtime/execution/loop/evaluation.h"

JQ_BEGIN_C

// Gets the entries for the reader's text. If no other thread has staged it, this one does.
void jq_find_entries(jq_evaluator* self);

// If an entry starts at the reader's cursor, moves the reader past it and returns it.
static inline const jq_entry* jq_take_shortcut(jq_evaluator* self) {
  jq_reader* reader = self->reader;
  if (!self->staging || !jq_reader_can_skip(reader)) return NULL;
  if (JQ_UNLIKELY(!self->has_entries)) jq_find_entries(self);
  const jq_entry* entry = jq_take_entry(&self->entries, reader->cursor.offset);
  if (!entry) return NULL;
  jq_reader_skip_to(reader, self->entries.origin + entry->end, entry->follows_word);
  reader->counts.records += entry->records;
  reader->counts.staged_records += entry->records;
  return entry;
}

JQ_END_C
