// The loop over records that match the layout: match one, lend it to the filter, run that, and take it back.
//
// matched_loop.c joins these steps with the interpreter of layouts and a call of the filter. The code generator joins
// the same steps with native code for both. Either loop goes on until a record misses, when it returns jq_absent(), or
// until the filter fails, when it returns jq_failed().
#pragma once

#include "runtime/core/program/program.h"
#include "runtime/input/reader/state.h"

JQ_BEGIN_C

// Runs whichever loop there is, for a reader whose layout reader has been started. The filter must not call `input`.
// After JQ_FINISHED the cursor is before the record that has missed.
jq_outcome jq_run_matched_records(const jq_program* program, jq_host* host, jq_reader* reader);

JQ_INLINE jq_layout_reader* jq_layout_reader_of(jq_reader* reader) { return &reader->matching; }
JQ_INLINE jq_matcher* jq_matcher_of(jq_reader* reader) { return &reader->matching.matcher; }
JQ_INLINE const char* jq_text_at_cursor(const jq_reader* reader) {
  return reader->cursor.text.bytes + reader->cursor.offset;
}

// Moves the cursor past the record that has been matched up to `at`, and returns its value.
JQ_INLINE jq_value jq_lend_matched_record(jq_reader* reader, const jq_point* at, const jq_node* root) {
  const char* end = at->text;
  const jq_matcher* matcher = &reader->matching.matcher;
  reader->cursor.offset = end - reader->cursor.text.bytes;
  reader->cursor.follows_word = false;
  reader->counts.records++;

  jq_backing* backing = reader->lease.backing;
  backing->text = matcher->text_origin;
  backing->text_length = end - matcher->text_origin;
  backing->tape = matcher->tape_origin;
  backing->copied = 0;
  backing->tape_length = matcher->tape_top - matcher->tape_origin;
  if (JQ_UNLIKELY(jq_node_kind(*root) < JQ_ARRAY)) return jq_node_value(jq_head(backing, 0), *root);
  backing->references = 2;  // The lease's and the value's.
  return jq_view_of(backing, *root);
}

JQ_INLINE void jq_take_back_record(jq_reader* reader) {
  if (JQ_UNLIKELY(reader->lease.backing->references != 1)) jq_lease_renew(&reader->lease);
}

JQ_END_C
