#include "runtime/input/reader/matched_loop.h"

#include "runtime/input/layout/steps.h"

static jq_value interpreted_loop(jq_context* context, jq_reader* reader) {
  jq_matcher* matcher = jq_matcher_of(reader);
  jq_point at;
  jq_node root;
  jq_seek_point(&reader->matching, jq_text_at_cursor(reader), &at);
  while (jq_begin_match(&reader->matching, &at) && jq_match_record(matcher, &at, &root) &&
         jq_end_match(&reader->matching, &at)) {
    jq_begin_run(context);
    if (jq_is_failed(jq_call(context, 0, NULL, jq_lend_matched_record(reader, &at, &root), NULL))) return jq_failed();
    jq_take_back_record(reader);
  }
  return jq_absent();
}

jq_outcome jq_run_matched_records(const jq_program* program, jq_host* host, jq_reader* reader) {
  jq_layout_reader* matching = &reader->matching;
  uint64_t first_record = reader->counts.records;
  size_t start = reader->cursor.offset;
  jq_lease_renew(&reader->lease);
  jq_context* context = jq_enter_program(program, host);
  jq_outcome outcome =
      jq_end_run(context, (matching->native.loop ? matching->native.loop : interpreted_loop)(context, reader));

  uint64_t records = reader->counts.records - first_record;
  reader->counts.matched_records += records;
  if (matching->native.loop)
    reader->counts.native_records += records - jq_take_fallbacks(matching, jq_text_at_cursor(reader));
  matching->score.matched_bytes += reader->cursor.offset - start;
  return outcome;
}
