// Having other threads work for a pipeline in advance, and following their entries in place of reading records.
#pragma once

#include "runtime/execution/loop/evaluation.h"

JQ_BEGIN_C

jq_pipeline* jq_start_pipeline(jq_evaluator* self, int32_t scan, jq_value parameters);

// Has other threads work for `pipeline` on the chunks that they load. `container` is as in jq_assignment.
jq_assignment jq_assign_pipeline(jq_evaluator* self, jq_pipeline* pipeline, jq_kind container);

// Returns once no other thread works for `pipeline`.
void jq_withdraw_pipeline(jq_evaluator* self, const jq_pipeline* pipeline);

// The slow path of jq_take_shortcut.
void jq_find_entries(jq_evaluator* self, jq_pipeline* pipeline, jq_kind container);

// If an entry for `pipeline` starts at the reader's cursor, moves the reader past it and returns it. `container` is as
// in jq_assignment.
static inline const jq_entry* jq_take_shortcut(jq_evaluator* self, jq_pipeline* pipeline, jq_kind container) {
  jq_reader* reader = self->reader;
  if (!jq_reader_can_skip(reader)) return NULL;
  if (JQ_UNLIKELY(self->entries_for != pipeline->serial)) jq_find_entries(self, pipeline, container);
  const jq_entry* entry = jq_take_entry(&self->entries, reader->cursor.offset);
  if (!entry) return NULL;
  jq_reader_skip_to(reader, self->entries.origin + entry->end, entry->follows_word);
  reader->counts.records += entry->records;
  reader->counts.staged_records += entry->records;
  return entry;
}

JQ_END_C
