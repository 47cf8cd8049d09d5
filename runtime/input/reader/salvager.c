#include "runtime/input/reader/salvager.h"

#include "runtime/core/base/bytes.h"
#include "runtime/core/json/salvage.h"
#include "runtime/input/reader/losses.h"

// An unfinished object is parsed again with each chunk. A longer one waits for the end of its line instead.
enum { LONGEST_RETRIED_OBJECT = 4 << 20 };

// A value that has been read, but may yet turn out not to count.
typedef struct candidate {
  jq_text text;
  jq_record record;  // Unless the exact reader has made `value`.
  jq_value value;
  uint64_t repaired_line;  // Of its own, from 1, or 0 if all is UTF-8.
} candidate;

static const char* text_at(const jq_reader* reader, size_t offset) { return reader->cursor.text.bytes + offset; }
static void move_to(jq_reader* reader, const char* text) { reader->cursor.offset = text - reader->cursor.text.bytes; }
static const char* end_of(jq_text text) { return text.bytes + text.length; }

static jq_exact_reader* exact_reader(jq_reader* reader) {
  if (!reader->for_lines) reader->for_lines = jq_exact_reader_new((jq_read_options){.mends = true});
  return reader->for_lines;
}

static bool read_object(jq_reader* reader, const char* start, const char* end, candidate* object) {
  jq_salvager* self = &reader->salvager;
  if (!self->fast) self->fast = jq_fast_reader_new(JQ_FRAMING_FREE);
  if (self->run.bytes && end_of(self->run) == end) {
    jq_fast_reader_skip_to(self->fast, start - self->run.bytes);
  } else {
    self->run = (jq_text){start, end - start};
    jq_fast_reader_start(self->fast, self->run);
  }
  *object = (candidate){.value = jq_absent()};
  jq_fast_status status = jq_fast_read(self->fast, &object->record);
  object->text = object->record.text;
  if (status == JQ_FAST_RECORD) return true;
  if (status == JQ_FAST_INCOMPLETE) self->run.bytes = NULL;

  const char* object_end;
  object->value = jq_read_object_exactly(exact_reader(reader), start, end, &object_end);
  object->text = (jq_text){start, object_end - start};
  object->repaired_line = jq_exact_reader_take_repaired_line(exact_reader(reader));
  return !jq_is_absent(object->value);
}

static bool read_sole_value(jq_reader* reader, jq_text text, candidate* sole) {
  *sole = (candidate){text, .value = jq_exact_read_sole(exact_reader(reader), text)};
  sole->repaired_line = jq_exact_reader_take_repaired_line(exact_reader(reader));
  return !jq_is_absent(sole->value);
}

// Of the part that has an object which ends at `object_end`. A list is searched only once, however long.
static bool is_in_list(jq_reader* reader, const char* object_end) {
  jq_salvager* self = &reader->salvager;
  if (self->list_end == self->part_end) return true;
  if (!jq_is_list(jq_start_of_part(reader->cursor.text.bytes, object_end), object_end, self->part_end)) return false;
  self->list_end = self->part_end;
  return true;
}

// Reads the next record of the part that `rest` ends.
static bool read_candidate(jq_reader* reader, jq_text rest, candidate* found) {
  const char *end = end_of(rest), *object = jq_skip_separators(rest.bytes, end);
  if (!jq_follows_object(reader->cursor.text.bytes, rest.bytes)) {
    object = jq_first_object(rest.bytes, end);
    bool may_be_sole = !object || jq_may_be_inside_value(rest.bytes, object, end);
    if (may_be_sole && read_sole_value(reader, jq_without_outer_blanks(rest), found)) return true;
  }
  if (!object || *object != '{' || !read_object(reader, object, end, found)) return false;
  if (jq_may_follow_object(end_of(found->text), end) || is_in_list(reader, end_of(found->text))) return true;
  jq_release(found->value);
  return false;
}

static jq_input give_out(jq_reader* reader, const candidate* found, jq_value* value) {
  if (reader->options.exact.stream) {
    jq_release(found->value);
    move_to(reader, found->text.bytes);
    reader->line_end = reader->cursor.offset + found->text.length;
    return jq_reader_enter(reader, JQ_READER_AT_LINE_EVENTS);
  }
  move_to(reader, end_of(found->text));
  if (found->repaired_line) jq_note_repair(reader, jq_count_line_feeds(found->text) + 1 - found->repaired_line);
  if (!jq_is_absent(found->value)) reader->counts.exact_bytes += found->text.length;
  *value = jq_is_absent(found->value) ? jq_lease_begin(&reader->lease, &found->record) : found->value;
  return JQ_INPUT_RECORD;
}

jq_input jq_enter_salvage(jq_reader* reader) {
  jq_cursor* cursor = &reader->cursor;
  // A line that waits for its end keeps its indentation.
  while (cursor->offset < reader->limit && jq_is_whitespace(*text_at(reader, cursor->offset))) cursor->offset++;
  return jq_reader_enter(reader, JQ_READER_SALVAGING);
}

// A scan leaves the whole rest of a line to these steps. Otherwise the other readers take over at the next line, unless
// that is likely to be indented too, or to have a prefix too, which only the matcher can pass.
static jq_input pass_ends_of_parts(jq_reader* reader) {
  const char *text = text_at(reader, reader->cursor.offset), *limit = text_at(reader, reader->limit);
  while (text + 1 < limit && *text != '\n' && jq_ends_part(text[1])) text++;
  move_to(reader, text + 1);
  const jq_salvager* self = &reader->salvager;
  bool is_like_last = text[1] == '{' ? self->was_indented && jq_is_whitespace(text[2]) : self->was_prefixed;
  bool stays = is_like_last && !jq_is_matching(&reader->matching) && !reader->may_start_matching;
  if (*text != '\n' || (stays && !reader->uses_scan)) return JQ_INPUT_NOTHING_YET;
  return jq_reader_enter(reader, JQ_READER_BETWEEN_RECORDS);
}

static void note_loss(jq_reader* reader, jq_text text) {
  const char* indent = text.bytes;
  while (indent > reader->cursor.text.bytes && jq_is_blank(indent[-1])) indent--;
  jq_note_loss(reader, (jq_text){indent, end_of(text) - indent});
  reader->counts.exact_bytes += text.length;
}

static jq_input accept(jq_reader* reader, const candidate* found, bool is_indented, jq_value* value) {
  reader->salvager.was_prefixed = found->text.bytes > text_at(reader, reader->cursor.offset);
  reader->salvager.was_indented = is_indented;
  if (jq_is_matching(&reader->matching)) jq_reader_enter(reader, JQ_READER_MATCHING);
  return give_out(reader, found, value);
}

// Moves the cursor to the brace that opens an indented record, if `rest` of the part has one.
static bool find_opening_brace(jq_reader* reader, jq_text rest) {
  const char* end = end_of(rest);
  jq_text text = jq_without_outer_blanks(rest);
  if (text.length == 0 || end_of(text)[-1] != '{' || end == text_at(reader, reader->limit) || *end != '\n')
    return false;
  const char* part = jq_start_of_part(reader->cursor.text.bytes, rest.bytes);
  const char* brace = jq_opening_brace((jq_text){part, end - part});
  if (!brace) return false;
  if (*rest.bytes == '}') note_loss(reader, (jq_text){rest.bytes, brace - rest.bytes});
  move_to(reader, brace);
  return true;
}

// Whether the next chunks may close the indented record at the cursor, all of whose lines up to the limit are indented.
static bool may_close_later(const jq_reader* reader) {
  if (reader->chunk->ends_file || reader->chunk->problem.kind) return false;
  const char *line = text_at(reader, reader->limit), *end = end_of(reader->cursor.text);
  if (line < end && *line != '}' && !jq_is_blank(*line)) return false;
  return (*line == '}' ? line : end) - text_at(reader, reader->cursor.offset) < JQ_LONGEST_INDENTED_RECORD;
}

// Reads the indented record at the cursor, or holds its lines for the next chunk. Returns false if it is not valid.
static bool take_indented(jq_reader* reader, jq_input* input, jq_value* value) {
  jq_salvager* self = &reader->salvager;
  const char *start = text_at(reader, reader->cursor.offset), *limit = text_at(reader, reader->limit);
  const char* last = jq_skip_indented_lines(self->held_lines ? start + self->held_lines : self->part_end + 1, limit);
  self->held_lines = last == limit && may_close_later(reader) ? limit - start : 0;
  if (self->held_lines) {
    *input = jq_reader_enter(reader, JQ_READER_AT_END_OF_CHUNK);
    return true;
  }
  candidate found;
  bool is_closed = last < limit && *last == '}' && last - start < JQ_LONGEST_INDENTED_RECORD;
  if (!is_closed || !read_object(reader, start, last + 1, &found)) return false;
  if (end_of(found.text) != last + 1) {
    jq_release(found.value);
    return false;
  }
  reader->uses_scan = false;  // It has taken the lines one by one.
  *input = accept(reader, &found, true, value);
  return true;
}

jq_input jq_read_salvage(jq_reader* reader, jq_value* value) {
  jq_salvager* self = &reader->salvager;
  if (reader->cursor.offset >= reader->limit) return jq_reader_enter(reader, JQ_READER_BETWEEN_RECORDS);
  const char* start = text_at(reader, reader->cursor.offset);
  if (!self->part_end || self->part_end < start) self->part_end = jq_end_of_part(start, text_at(reader, reader->limit));
  jq_text rest = {start, self->part_end - start};
  if (rest.length == 0) return pass_ends_of_parts(reader);

  jq_input input;
  if (find_opening_brace(reader, rest) && take_indented(reader, &input, value)) return input;
  if (jq_skip_separators(start, self->part_end) < self->part_end) {
    candidate found;
    if (read_candidate(reader, rest, &found)) return accept(reader, &found, false, value);
    note_loss(reader, rest);
  }
  move_to(reader, self->part_end);
  return JQ_INPUT_NOTHING_YET;
}

// It stops only in front of an object with a key, where the rest of the line reads the same as a line of its own.
jq_input jq_read_unfinished_chain(jq_reader* reader, jq_value* value) {
  jq_text rest = jq_cursor_rest(&reader->cursor);
  const char *end = end_of(rest), *object = jq_skip_filler(rest.bytes, end);
  bool is_short = rest.length <= reader->chunk->text.length + LONGEST_RETRIED_OBJECT;
  candidate found;
  if (!is_short || !jq_starts_with_key(object, end) || !read_object(reader, object, end, &found))
    return JQ_INPUT_EXHAUSTED;
  if (jq_starts_with_key(jq_skip_filler(end_of(found.text), end), end)) return give_out(reader, &found, value);
  jq_release(found.value);
  return JQ_INPUT_EXHAUSTED;
}

// Notes the prefix of the last part that starts before `record_end`. No text is searched twice, however long a chain.
static void find_prefix(jq_reader* reader, const char* record_end) {
  jq_salvager* self = &reader->salvager;
  const char* searched = self->prefix_holds_until ? self->prefix_holds_until : reader->cursor.text.bytes;
  const char* part = jq_start_of_part(searched, record_end);
  if (part != self->prefix_holds_until) {
    const char* object = jq_first_object(part, end_of(reader->cursor.text));
    self->prefix.length = 0;
    if (object && object > part && object < record_end)
      jq_append_visible(&self->prefix, jq_prefix_of_chain(part, object));
  }
  self->prefix_holds_until = record_end;
}

jq_value jq_reader_prefix(jq_reader* reader) {
  size_t end = reader->state == JQ_READER_IN_LINE_EVENTS ? reader->line_end : reader->cursor.offset;
  if (!reader->options.salvages || end == 0 || *text_at(reader, end - 1) != '}') return jq_empty_string();
  find_prefix(reader, text_at(reader, end));
  jq_text prefix = {reader->salvager.prefix.bytes, reader->salvager.prefix.length};
  if (prefix.length == 0) return jq_empty_string();
  prefix = jq_without_outer_blanks(prefix);
  return jq_string_repaired(prefix.bytes, prefix.length);
}

void jq_leave_salvaged_text(jq_reader* reader) {
  jq_salvager* self = &reader->salvager;
  self->run.bytes = self->part_end = self->list_end = self->prefix_holds_until = NULL;
  if (reader->chunk->ends_file || self->lost_line != jq_current_line(reader).line) self->lost_line = 0;
}

void jq_salvager_free(jq_salvager* salvager) {
  jq_fast_reader_free(salvager->fast);
  jq_buffer_free(&salvager->prefix);
}
