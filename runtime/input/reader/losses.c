#include "runtime/input/reader/losses.h"

#include "runtime/core/json/salvage.h"

void jq_note_loss(jq_reader* reader, jq_text text) {
  jq_reader_counts* counts = &reader->counts;
  bool salvages = reader->options.salvages;
  if (salvages) {
    uint64_t line = jq_current_line(reader).line;
    if (line == reader->salvager.lost_line) return;
    reader->salvager.lost_line = line;
  }
  if (counts->skipped_lines++ == 0) counts->first_skipped = jq_current_line(reader);

  const char* first = salvages && text.bytes > reader->cursor.text.bytes ? text.bytes - 1 : text.bytes;
  counts->clues.has_sequence |= *first == JQ_RECORD_SEPARATOR;
  counts->clues.lines_of_larger_values += jq_is_line_of_larger_value(text);
  if (!salvages && !counts->clues.has_salvageable) counts->clues.has_salvageable = jq_can_salvage(text);
}

const char* jq_advice_on_losses(const jq_reader_counts* counts) {
  const jq_loss_clues* clues = &counts->clues;
  // Even indented text has some lines that are values.
  bool are_most = counts->skipped_lines > 2 * counts->records;
  if (are_most && 2 * clues->lines_of_larger_values > counts->skipped_lines) {
    return clues->has_sequence ? "this looks like application/json-seq: read it with --seq instead"
                               : "the values seem to span lines: leave out --on-invalid to read them";
  }
  if (clues->has_salvageable) {
    return clues->has_sequence ? "this looks like application/json-seq: read it with --seq or --on-invalid salvage"
                               : "--on-invalid salvage recovers records from such lines";
  }
  return are_most ? "--on-invalid raw passes such lines on as strings" : NULL;
}
