#include "runtime/input/reader/state.h"

jq_line_reference jq_current_line(jq_reader* reader) {
  const jq_place* place = jq_cursor_place(&reader->cursor);
  return (jq_line_reference){place->file, place->line_feeds + 1};
}

void jq_note_repair(jq_reader* reader, uint64_t lines_ago) {
  if (reader->has_repaired) return;
  reader->has_repaired = true;
  reader->new_repair = jq_current_line(reader);
  reader->new_repair.line -= lines_ago < reader->new_repair.line ? lines_ago : reader->new_repair.line - 1;
}
