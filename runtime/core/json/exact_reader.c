// The exact reader's tokens, positions and errors.
#include "runtime/core/json/exact_reader.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "runtime/core/base/bytes.h"
#include "runtime/core/base/memory.h"
#include "runtime/core/json/grammar.h"
#include "runtime/core/text/escapes.h"
#include "runtime/core/text/utf8.h"
#include "runtime/core/value/array.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/number_text.h"

enum { RECORD_SEPARATOR = 0x1E };
static const char byte_order_mark[] = "\xEF\xBB\xBF";

typedef enum scan_state {
  BETWEEN_TOKENS,
  IN_WORD,  // A number or a keyword, if it is anything.
  IN_STRING,
  IN_ESCAPE,
  IN_MARK,
  BEFORE_SEQUENCE,
  IN_FAULTY_LINE,
} scan_state;

// What follows the text of a fault in its message.
typedef enum fault_place { NOWHERE, HERE, HERE_IN_SEQUENCE, AT_END } fault_place;

struct jq_exact_reader {
  jq_read_options options;
  jq_grammar grammar;
  scan_state state;
  jq_buffer token;  // What has been read of an unfinished one.
  fault_place place;
  const char* cursor;
  const char* end;
  uint64_t line;
  uintptr_t line_start;  // The address that the line would have if it were all in the current piece.
  uint64_t repaired_line;
  bool after_whitespace;
  bool line_opens_record;  // The line starts with an RS that ends an earlier record.
};

static uint64_t column(const jq_exact_reader* reader) { return (uintptr_t)reader->cursor - reader->line_start; }

// Call it with the cursor just past a line feed.
static void start_line(jq_exact_reader* reader) {
  reader->line++;
  reader->line_start = (uintptr_t)reader->cursor;
  reader->line_opens_record = false;
}

static bool is_separator(const jq_exact_reader* reader, char byte) {
  return byte == RECORD_SEPARATOR && reader->options.seq;
}

static void forget_value(jq_exact_reader* reader) {
  jq_grammar_reset(&reader->grammar);
  reader->token.length = 0;
  reader->state = BETWEEN_TOKENS;
}

static jq_text take_token(jq_exact_reader* reader) {
  jq_text token = {reader->token.bytes, reader->token.length};
  reader->token.length = 0;
  reader->state = BETWEEN_TOKENS;
  return token;
}

static inline const char* add_scalar(jq_exact_reader* reader, jq_value scalar) {
  return reader->options.stream ? jq_events_scalar(&reader->grammar, scalar) : jq_tree_scalar(&reader->grammar, scalar);
}

static const char* add_keyword(jq_exact_reader* reader, jq_text word, const char* keyword, jq_value value) {
  bool matches = word.length == strlen(keyword) && memcmp(word.bytes, keyword, word.length) == 0;
  return matches ? add_scalar(reader, value) : "Invalid literal";
}

static const char* add_word(jq_exact_reader* reader, jq_text word) {
  if (word.length == 0) return NULL;
  if (*word.bytes == 't') return add_keyword(reader, word, "true", jq_bool(true));
  if (*word.bytes == 'f') return add_keyword(reader, word, "false", jq_bool(false));
  if (word.length > 1 && memcmp(word.bytes, "nu", 2) == 0) return add_keyword(reader, word, "null", jq_null());
  jq_value number = jq_number_parse(word);
  return jq_is_absent(number) ? "Invalid numeric literal" : add_scalar(reader, number);
}

static const char* add_string(jq_exact_reader* reader, jq_text spelling) {
  jq_buffer text = jq_scratch();
  char* end = jq_buffer_reserve(&text, spelling.length);
  const char* fault = (reader->options.mends ? jq_unescape_mending : jq_unescape)(&end, spelling);
  text.length = end - text.bytes;
  if (!fault) {
    bool is_valid = jq_utf8_is_valid((jq_text){text.bytes, text.length});
    if (!is_valid && !reader->repaired_line) reader->repaired_line = reader->line;
    fault = add_scalar(reader, (is_valid ? jq_string : jq_string_repaired)(text.bytes, text.length));
  }
  jq_scratch_discard(&text);
  return fault;
}

// Steps over the bytes that jq would print as they are. It may stop short near the end.
static inline const char* skip_plain(const char* cursor, const char* end, bool ascii) {
  for (; end - cursor >= JQ_LANES; cursor += JQ_LANES) {
    unsigned found = jq_escapable_bits(jq_load_lanes(cursor), ascii);
    if (found) return cursor + __builtin_ctz(found);
  }
  return cursor;
}

static const char* scan_string(jq_exact_reader* reader) {
  const char* start = reader->cursor;
  while (reader->cursor < reader->end && !is_separator(reader, *reader->cursor)) {
    char byte = *reader->cursor++;
    if (byte == '"' && reader->state == IN_STRING) {
      jq_buffer_append(&reader->token, start, reader->cursor - 1 - start);
      return add_string(reader, take_token(reader));
    }
    if (byte == '\n') start_line(reader);
    reader->state = byte == '\\' && reader->state == IN_STRING ? IN_ESCAPE : IN_STRING;
    if (reader->state == IN_STRING) reader->cursor = skip_plain(reader->cursor, reader->end, false);
  }
  jq_buffer_append(&reader->token, start, reader->cursor - start);
  return NULL;
}

__attribute__((noinline)) static const char* open_string(jq_exact_reader* reader) {
  const char *start = reader->cursor, *stop = skip_plain(start, reader->end, true);
  if (reader->end - stop < JQ_LANES || *stop != '"') {
    reader->state = IN_STRING;
    return NULL;
  }
  reader->cursor = stop + 1;
  size_t length = stop - start;
  return add_scalar(reader,
                    length <= JQ_SHORT_STRING ? jq_short_string_padded(start, length) : jq_string(start, length));
}

// Of a comma that has just been read.
__attribute__((noinline)) static bool is_trailing(const jq_exact_reader* reader) {
  const char* next = reader->cursor;
  while (next < reader->end && jq_is_whitespace(*next)) next++;
  if (next == reader->end || (*next != ']' && *next != '}')) return false;
  return reader->options.stream ? jq_events_follow_value(&reader->grammar) : !jq_is_absent(reader->grammar.pending);
}

static inline const char* add_punctuation(jq_exact_reader* reader, char byte) {
  if (JQ_UNLIKELY(reader->options.mends) && byte == ',' && is_trailing(reader)) return NULL;
  return reader->options.stream ? jq_events_punctuation(&reader->grammar, byte)
                                : jq_tree_punctuation(&reader->grammar, byte);
}

// `byte` has just been read, and has ended a word.
static const char* add_delimiter(jq_exact_reader* reader, char byte) {
  reader->after_whitespace = jq_is_whitespace(byte);
  if (byte == '"') reader->state = IN_STRING;
  return byte == '"' || reader->after_whitespace ? NULL : add_punctuation(reader, byte);
}

static inline char take_byte(jq_exact_reader* reader) {
  char byte = *reader->cursor++;
  if (byte == '\n') start_line(reader);
  return byte;
}

__attribute__((noinline)) static const char* scan_word(jq_exact_reader* reader) {
  const char *start = reader->cursor, *stop = start;
  while (stop < reader->end && !jq_ends_word(*stop) && !is_separator(reader, *stop)) stop++;
  jq_text word = {start, stop - start};
  bool is_whole = stop < reader->end && jq_ends_word(*stop);
  reader->cursor = stop;
  if (!is_whole || reader->state == IN_WORD) {
    jq_buffer_append(&reader->token, word.bytes, word.length);
    reader->state = IN_WORD;
    if (!is_whole) return NULL;
    word = take_token(reader);
  }
  char delimiter = take_byte(reader);
  const char* fault = add_word(reader, word);
  return fault ? fault : add_delimiter(reader, delimiter);
}

static const char* scan_mark(jq_exact_reader* reader) {
  bool opens_input = reader->line == 1 && column(reader) == reader->token.length;
  if (*reader->cursor != byte_order_mark[reader->token.length]) {
    reader->state = IN_WORD;
    if (opens_input) reader->place = NOWHERE;
    return opens_input ? "Malformed BOM" : NULL;
  }
  jq_buffer_push(&reader->token, *reader->cursor++);
  if (reader->token.length == strlen(byte_order_mark)) reader->line_start += take_token(reader).length;
  return NULL;
}

static bool may_start_mark(const jq_exact_reader* reader) {
  return *reader->cursor == *byte_order_mark && reader->grammar.height == 0 &&
         (!reader->options.from_string || (reader->line == 1 && column(reader) == 0));
}

JQ_ALWAYS_INLINE void skip_whitespace(jq_exact_reader* reader) {
  do {
    if (take_byte(reader) == '\n' && reader->end - reader->cursor >= JQ_LANES) {
      reader->cursor += __builtin_ctz(~jq_lane_bits(jq_load_lanes(reader->cursor) == ' '));
    }
  } while (reader->cursor < reader->end && JQ_UNLIKELY((uint8_t)*reader->cursor <= ' ') &&
           jq_is_whitespace(*reader->cursor));
  reader->after_whitespace = true;
}

JQ_ALWAYS_INLINE const char* scan_token(jq_exact_reader* reader) {
  if (jq_is_whitespace(*reader->cursor)) {
    skip_whitespace(reader);
    if (reader->cursor == reader->end || is_separator(reader, *reader->cursor)) return NULL;
  }
  reader->after_whitespace = false;
  char byte = *reader->cursor;
  if (jq_ends_word(byte)) {
    reader->cursor++;
    return byte == '"' ? open_string(reader) : add_punctuation(reader, byte);
  }
  if (JQ_LIKELY(!may_start_mark(reader))) return scan_word(reader);
  reader->state = IN_MARK;
  return NULL;
}

// Only whitespace after it shows that a number in a sequence is whole.
static const char* cut_number_fault(const jq_exact_reader* reader) {
  if (!reader->options.seq || reader->options.stream || reader->grammar.height > 0) return NULL;
  jq_value number = jq_number_parse((jq_text){reader->token.bytes, reader->token.length});
  jq_release(number);
  return jq_is_absent(number) ? NULL : "Potentially truncated top-level numeric value";
}

static const char* scan_separator(jq_exact_reader* reader) {
  reader->line_opens_record = column(reader) == 0 && reader->state != BEFORE_SEQUENCE;
  reader->cursor++;
  reader->place = HERE;
  bool is_nested = reader->grammar.height > 0;
  if (reader->options.stream) return is_nested ? "Truncated value" : add_word(reader, take_token(reader));
  if (!reader->after_whitespace && (is_nested || reader->token.length > 0)) {
    const char* fault = reader->token.length > 0 ? cut_number_fault(reader) : NULL;
    return fault ? fault : "Truncated value";
  }
  forget_value(reader);
  return NULL;
}

// jq drops the rest of the line, and does not count it.
static void skip_faulty_line(jq_exact_reader* reader) {
  const char* line_feed = memchr(reader->cursor, '\n', reader->end - reader->cursor);
  const char* stop = line_feed ? line_feed + 1 : reader->end;
  reader->line_start += stop - reader->cursor;
  reader->cursor = stop;
  if (line_feed) reader->state = BETWEEN_TOKENS;
}

__attribute__((noinline)) static const char* scan_in_any_state(jq_exact_reader* reader) {
  if (reader->options.seq) {
    if (*reader->cursor == RECORD_SEPARATOR) return scan_separator(reader);
    reader->place = HERE_IN_SEQUENCE;
  }
  switch (reader->state) {
    case BETWEEN_TOKENS: return scan_token(reader);
    case IN_WORD: return scan_word(reader);
    case IN_MARK: return scan_mark(reader);
    case BEFORE_SEQUENCE: take_byte(reader); return NULL;
    case IN_FAULTY_LINE: skip_faulty_line(reader); return NULL;
    default: return scan_string(reader);
  }
}

JQ_COLD static const char* scan_end(jq_exact_reader* reader) {
  reader->place = AT_END;
  if (reader->state == BEFORE_SEQUENCE) return "Unfinished abandoned text";
  if (reader->state == IN_STRING || reader->state == IN_ESCAPE) return "Unfinished string";
  if (reader->state == IN_MARK && reader->line == 1 && column(reader) == reader->token.length) take_token(reader);
  // A file that was sized in advance, or cut short by a crash, ends in NULs.
  while (!reader->options.from_string && reader->token.length > 0 && !reader->token.bytes[reader->token.length - 1]) {
    reader->token.length--;
    reader->line_start++;
  }
  const char* fault = reader->token.length > 0 ? cut_number_fault(reader) : NULL;
  if (!fault) fault = add_word(reader, take_token(reader));
  return fault || reader->grammar.height == 0 ? fault : "Unfinished JSON term";
}

// Reads until there is a result or a fault, or the input is used up.
JQ_ALWAYS_INLINE const char* advance(jq_exact_reader* reader, jq_text* input, bool is_last) {
  reader->line_start += (uintptr_t)input->bytes - (uintptr_t)reader->cursor;
  reader->cursor = input->bytes;
  reader->end = input->length ? input->bytes + input->length : input->bytes;
  reader->place = HERE;
  const char* fault = NULL;
  while (reader->grammar.ready_count == 0 && reader->cursor < reader->end) {
    bool is_usual = reader->state == BETWEEN_TOKENS && !reader->options.seq;
    fault = JQ_LIKELY(is_usual) ? scan_token(reader) : scan_in_any_state(reader);
    if (JQ_UNLIKELY(fault)) break;
  }
  if (is_last && reader->grammar.ready_count == 0 && !fault) fault = scan_end(reader);
  *input = (jq_text){reader->cursor, reader->end - reader->cursor};
  return fault;
}

static jq_value take_result(jq_grammar* grammar) {
  jq_value result = grammar->ready[0];
  grammar->ready_count--;
  for (unsigned i = 0; i < grammar->ready_count; i++) grammar->ready[i] = grammar->ready[i + 1];
  return result;
}

static jq_value message_for(const jq_exact_reader* reader, const char* fault) {
  if (reader->place == NOWHERE) return jq_string_from_c(fault);
  char message[256];
  snprintf(message, sizeof message, "%s%s at line %" PRIu64 ", column %" PRIu64 "%s", fault,
           reader->place == AT_END ? " at EOF" : "", reader->line, column(reader),
           reader->place == HERE_IN_SEQUENCE ? " (need RS to resync)" : "");
  return jq_string_from_c(message);
}

JQ_COLD static jq_read_status report(jq_exact_reader* reader, const char* fault, jq_value* result) {
  // jq says nothing of the last record of a sequence when its line has no end.
  bool is_silent = reader->place == AT_END && reader->line_opens_record;
  bool is_event = reader->options.stream_errors && reader->place != NOWHERE;
  if (!is_silent) *result = message_for(reader, fault);
  if (!is_silent && is_event) *result = jq_array_of((jq_value[]){*result, jq_events_path(&reader->grammar)}, 2);
  forget_value(reader);
  if (!reader->options.seq && reader->place != AT_END && column(reader) > 0) reader->state = IN_FAULTY_LINE;
  if (is_silent) return JQ_READ_EXHAUSTED;
  return is_event ? JQ_READ_VALUE : JQ_READ_ERROR;
}

jq_read_status jq_exact_read(jq_exact_reader* reader, jq_text* input, bool is_last, jq_value* result) {
  const char* fault = advance(reader, input, is_last);
  if (fault) return report(reader, fault, result);
  if (reader->grammar.ready_count == 0) return JQ_READ_EXHAUSTED;
  *result = take_result(&reader->grammar);
  return JQ_READ_VALUE;
}

jq_value jq_exact_read_sole(jq_exact_reader* reader, jq_text text) {
  jq_exact_reader_restart(reader, (jq_position){1, 0});
  jq_value value = jq_absent();
  if (!advance(reader, &text, true) && reader->grammar.ready_count > 0) {
    value = take_result(&reader->grammar);
    if (advance(reader, &text, true) || reader->grammar.ready_count > 0) {
      jq_release(value);
      value = jq_absent();
    }
  }
  forget_value(reader);
  return value;
}

jq_exact_reader* jq_exact_reader_new(jq_read_options options) {
  jq_exact_reader* reader = jq_require_memory(malloc(sizeof *reader));
  *reader = (jq_exact_reader){.options = options};
  jq_exact_reader_restart(reader, (jq_position){1, 0});
  return reader;
}

void jq_exact_reader_free(jq_exact_reader* reader) {
  if (!reader) return;
  jq_grammar_free(&reader->grammar);
  jq_buffer_free(&reader->token);
  free(reader);
}

bool jq_exact_reader_is_idle(const jq_exact_reader* reader) {
  return reader->state == BETWEEN_TOKENS && reader->grammar.height == 0 && reader->grammar.ready_count == 0;
}

void jq_exact_reader_enter_file(jq_exact_reader* reader) {
  if (reader->state == IN_FAULTY_LINE) reader->state = BETWEEN_TOKENS;
}

jq_position jq_exact_reader_position(const jq_exact_reader* reader) {
  return (jq_position){reader->line, column(reader)};
}

void jq_exact_reader_restart(jq_exact_reader* reader, jq_position position) {
  forget_value(reader);
  if (reader->options.seq) reader->state = BEFORE_SEQUENCE;
  jq_exact_reader_move_to(reader, position);
}

void jq_exact_reader_move_to(jq_exact_reader* reader, jq_position position) {
  reader->line = position.line;
  reader->line_start = (uintptr_t)reader->cursor - position.column;
  reader->line_opens_record = false;
}

jq_open_containers jq_exact_reader_containers(jq_exact_reader* reader) {
  return (jq_open_containers){reader->grammar.stack, reader->grammar.height};
}

void jq_exact_reader_tap(jq_exact_reader* reader, size_t height, bool signals_opening) {
  reader->grammar.tapped_height = height;
  reader->grammar.signals_opening = signals_opening;
}

void jq_exact_reader_replace(jq_exact_reader* reader, jq_value value) {
  jq_value* closed = reader->grammar.height > 0 ? &reader->grammar.pending : reader->grammar.ready;
  jq_release(*closed);
  *closed = value;
}

bool jq_exact_reader_follows_element(const jq_exact_reader* reader, size_t height, bool* follows_comma) {
  const jq_grammar* grammar = &reader->grammar;
  *follows_comma = grammar->previous == ',';
  return reader->state == BETWEEN_TOKENS && grammar->ready_count == 0 && jq_is_absent(grammar->pending) &&
         grammar->height == height && jq_is(grammar->stack[height - 1], JQ_NUMBER) &&
         (*follows_comma || grammar->previous == 0);
}

void jq_exact_reader_count_elements(jq_exact_reader* reader, size_t count) {
  jq_value* index = &reader->grammar.stack[reader->grammar.height - 1];
  *index = jq_number(jq_number_value(*index) + (double)count);
}

bool jq_exact_reader_needs_input(const jq_exact_reader* reader) { return reader->grammar.ready_count == 0; }

uint64_t jq_exact_reader_take_repaired_line(jq_exact_reader* reader) {
  uint64_t line = reader->repaired_line;
  reader->repaired_line = 0;
  return line;
}
