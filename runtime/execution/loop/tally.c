#include "runtime/execution/loop/tally.h"

#include <stdlib.h>

void jq_tally_add_counts(jq_tally* tally, const jq_reader_counts* later) {
  if (tally->counts.skipped_lines == 0) tally->counts.first_skipped = later->first_skipped;
  tally->counts.records += later->records;
  tally->counts.matched_records += later->matched_records;
  tally->counts.native_records += later->native_records;
  tally->counts.staged_records += later->staged_records;
  tally->counts.documents += later->documents;
  tally->counts.bytes += later->bytes;
  tally->counts.dropped_bytes += later->dropped_bytes;
  tally->counts.line_feeds += later->line_feeds;
  tally->counts.exact_bytes += later->exact_bytes;
  tally->counts.skipped_lines += later->skipped_lines;
  tally->counts.has_reached_end |= later->has_reached_end;
  tally->counts.clues.lines_of_larger_values += later->clues.lines_of_larger_values;
  tally->counts.clues.has_sequence |= later->clues.has_sequence;
  tally->counts.clues.has_opening_brace |= later->clues.has_opening_brace;
  tally->counts.clues.has_salvageable |= later->clues.has_salvageable;
}

void jq_tally_append(jq_tally* tally, const jq_tally* later) {
  jq_tally_add_counts(tally, &later->counts);
  tally->operators_run |= later->operators_run;
  tally->spilled_bytes += later->spilled_bytes;
  if (later->last_record) tally->last_record = later->last_record;
  if (later->last_result) tally->last_result = later->last_result;
  tally->has_error |= later->has_error;
  tally->has_parse_error |= later->has_parse_error;
  tally->has_repair |= later->has_repair;
  tally->has_missed_file |= later->has_missed_file;
  tally->has_damaged_file |= later->has_damaged_file;
  tally->stop = later->stop;
  tally->stop_status = later->stop_status;
}

int jq_tally_status(const jq_tally* tally, const jq_options* options) {
  if (tally->has_missed_file) return JQ_EXIT_SYSTEM;
  if (tally->stop_status > 0) return tally->stop_status;
  if (tally->has_damaged_file || (options->strict && tally->has_error)) return JQ_EXIT_ERROR;
  // jq takes a negative status from halt_error for one that only --exit-status shows.
  if (tally->stop) return options->exit_status ? abs(tally->stop_status) : JQ_EXIT_SUCCESS;
  if (tally->last_record == JQ_RECORD_RAISED) return JQ_EXIT_ERROR;
  if (!options->exit_status || tally->last_result == JQ_TRUTHY_RESULT) return JQ_EXIT_SUCCESS;
  return tally->last_result == JQ_FALSY_RESULT ? JQ_EXIT_FALSY : JQ_EXIT_NO_RESULT;
}
