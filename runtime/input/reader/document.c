#include "runtime/input/reader/document.h"

#include "runtime/input/reader/json_records.h"

enum { PROBED_BYTES = 512 << 10, PROBED_SHARE = 8 };

size_t jq_unfinished_record_size(const jq_reader* reader) {
  const jq_cursor* cursor = &reader->cursor;
  bool is_extending =
      reader->state == JQ_READER_FAST && reader->options.syntax == JQ_SYNTAX_JSON && cursor->offset == 0;
  return is_extending && cursor->unfinished.length > 0 ? cursor->text.length - reader->chunk->text.length : 0;
}

jq_exact_reader* jq_probe_document(const jq_reader* reader) {
  jq_text text = jq_cursor_rest(&reader->cursor);
  if (text.length > PROBED_BYTES) text.length = PROBED_BYTES + (text.length - PROBED_BYTES) / PROBED_SHARE;
  jq_exact_reader* probe = jq_exact_reader_new((jq_read_options){0});
  jq_value value = jq_null();
  jq_exact_read(probe, &text, false, &value);
  jq_release(value);
  return probe;
}

void jq_begin_document(jq_reader* reader) {
  jq_restart_exactly(reader);

  reader->is_in_document = true;
  reader->follows_comma = reader->may_start_matching = false;
}

bool jq_reach_next_element(jq_reader* reader, size_t height) {
  bool is_in_text = reader->state == JQ_READER_EXACT || reader->state == JQ_READER_SKIPPED;
  if (!is_in_text || !jq_exact_reader_follows_element(reader->exact, height, &reader->follows_comma)) return false;
  if (reader->follows_comma) return true;
  jq_text rest = jq_cursor_rest(&reader->cursor), gap = {rest.bytes, strspn(rest.bytes, " \t\r\n") + 1};
  if (gap.length > rest.length || gap.bytes[gap.length - 1] != ',') return false;
  reader->cursor.offset += gap.length;
  jq_value nothing;
  jq_exact_read(reader->exact, &gap, false, &nothing);
  return reader->follows_comma = true;
}
