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
  if (salvages || counts->clues.has_salvageable) return;
  counts->clues.has_salvageable = jq_can_salvage(text);
  const char *end = text.bytes + text.length, *last_part = jq_start_of_part(text.bytes, end);
  counts->clues.has_opening_brace |= jq_opening_brace((jq_text){last_part, end - last_part}) != NULL;
}
