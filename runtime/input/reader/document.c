#include "runtime/input/reader/document.h"

#include "runtime/input/reader/json_records.h"

enum { EXAMINED_BYTES = 512 << 10, MANY_ELEMENTS = 32 };

size_t jq_unfinished_record_size(const jq_reader* reader) {
  const jq_cursor* cursor = &reader->cursor;
  bool is_extending =
      reader->state == JQ_READER_FAST && reader->options.syntax == JQ_SYNTAX_JSON && cursor->offset == 0;
  return is_extending && cursor->unfinished.length > 0 ? cursor->text.length - reader->chunk->text.length : 0;
}

bool jq_has_small_elements(const jq_reader* reader, jq_value path) {
  jq_text text = jq_cursor_rest(&reader->cursor);
  if (text.length > EXAMINED_BYTES) text.length = EXAMINED_BYTES;
  jq_exact_reader* probe = jq_exact_reader_new((jq_read_options){0});
  jq_exact_reader_tap(probe, path);
  size_t values = 0;
  for (bool goes_on = true; goes_on && values <= MANY_ELEMENTS; values += goes_on) {
    jq_value value = jq_null();
    goes_on = jq_exact_read(probe, &text, false, &value) == JQ_READ_VALUE && !jq_same_bits(value, jq_array_closed());
    jq_release(value);
  }
  jq_exact_reader_free(probe);
  return values > MANY_ELEMENTS;
}

void jq_begin_document(jq_reader* reader, jq_value path) {
  jq_restart_exactly(reader);
  jq_exact_reader_tap(reader->exact, path);
  reader->is_in_document = true;
  reader->follows_comma = reader->may_start_matching = false;
}
