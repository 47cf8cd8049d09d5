#include "runtime/command/terminal/hints.h"

#include <ctype.h>
#include <stdatomic.h>
#include <unistd.h>

#include "runtime/command/terminal/unquoted_key.h"
#include "runtime/core/json/salvage.h"
#include "runtime/core/program/error.h"
#include "runtime/core/text/utf8.h"
#include "runtime/library/builtins/parse_json.h"

enum { SHOWN_BEFORE = 50, SHOWN_AFTER = 60, DELETE = 0x7F };

bool jq_wants_hints(void) {
  static atomic_int is_terminal = -1;
  if (is_terminal < 0) is_terminal = isatty(STDERR_FILENO);
  return is_terminal;
}

// The line of `text` that holds `offset`, without its line feed.
static jq_text line_around(jq_text text, size_t offset) {
  const char* before = memrchr(text.bytes, '\n', offset);
  const char* start = before ? before + 1 : text.bytes;
  const char* end = memchr(text.bytes + offset, '\n', text.length - offset);
  return (jq_text){start, (end ? end : text.bytes + text.length) - start};
}

// Input must not get to send the terminal commands. Returns the number of characters.
static size_t append_harmless(jq_buffer* out, const char* start, const char* end) {
  jq_buffer valid = {0};
  jq_utf8_repair(&valid, (jq_text){start, end - start});
  size_t count = 0;
  for (size_t offset = 0; offset < valid.length; count++) {
    const char* cursor = valid.bytes + offset;
    uint32_t character = jq_utf8_next(&cursor);
    offset = cursor - valid.bytes;
    bool is_control = character < ' ' || (character >= DELETE && character < 0xA0);
    out->length += jq_utf8_encode(is_control ? ' ' : character, jq_buffer_reserve(out, 4));
  }
  jq_buffer_free(&valid);
  return count;
}

static void append_repeated(jq_buffer* out, char byte, size_t count) {
  memset(jq_buffer_reserve(out, count), byte, count);
  out->length += count;
}

// Shows the part of `line` around `start`, and marks from there up to `end`.
static void show_marked(jq_buffer* out, jq_text line, const char* start, const char* end) {
  const char* line_end = line.bytes + line.length;
  const char* first = start - line.bytes > SHOWN_BEFORE ? start - SHOWN_BEFORE : line.bytes;
  const char* last = line_end - start > SHOWN_AFTER ? start + SHOWN_AFTER : line_end;
  while (first < start && jq_utf8_is_continuation(*first)) first++;
  while (last > start && last < line_end && jq_utf8_is_continuation(*last)) last--;
  if (end > last) end = last;
  const char* margin = first > line.bytes ? "    ..." : "    ";
  jq_buffer_print(out, margin);
  size_t indent = strlen(margin) + append_harmless(out, first, start);
  size_t width = append_harmless(out, start, end);
  append_harmless(out, end, last);
  jq_buffer_print(out, last < line_end ? "...\n" : "\n");
  append_repeated(out, ' ', indent);
  append_repeated(out, '^', width > 0 ? width : 1);
  jq_buffer_push(out, '\n');
}

// `.content-type` compiles, as a subtraction, because `type` is a builtin.
static void hint_at_quotes(jq_buffer* out, jq_text source, jq_span span) {
  jq_unquoted_key key = jq_find_unquoted_key(source, span.end - 1);
  bool ends_in_name = isalpha((uint8_t)source.bytes[span.end - 1]);
  if (!key.follows_dot || !ends_in_name || key.text.bytes <= source.bytes + span.begin) return;
  if (memchr(key.text.bytes, '$', key.text.length)) return;
  jq_buffer_print(out, "hint: ");
  jq_advise_quotes(out, key);
  jq_buffer_push(out, '\n');
}

void jq_point_at_expression(jq_buffer* out, jq_text source, jq_span span) {
  if (span.begin >= span.end || span.end > source.length) return;
  show_marked(out, line_around(source, span.begin), source.bytes + span.begin, source.bytes + span.end);
  hint_at_quotes(out, source, span);
}

static bool is_among(char byte, const char* set) { return byte != '\0' && strchr(set, byte); }

static size_t skip_back(jq_text text, size_t offset, const char* set, bool while_among) {
  while (offset > 0 && is_among(text.bytes[offset - 1], set) == while_among) offset--;
  return offset;
}

static const char whitespace[] = " \t\r\n";
// Unlike skip, salvage loses no record that a later line may have behind a prefix.
static const char lines_advice[] =
    "--on-invalid salvage reads on past such lines, and --on-invalid raw reads them as strings";

// Whether most of `line` and its two neighbours look like parts of one value.
static bool is_within_larger_value(jq_text text, jq_text line) {
  size_t start = line.bytes - text.bytes, end = start + line.length;
  int votes = jq_is_line_of_larger_value(line);
  if (start > 0) votes += jq_is_line_of_larger_value(line_around(text, start - 1));
  if (end < text.length) votes += jq_is_line_of_larger_value(line_around(text, end + 1));
  return votes >= 2;
}

static bool is_json(jq_text text) {
  jq_value value = jq_parse_json(text);
  jq_release(jq_is_failed(value) ? jq_take_error() : value);
  return !jq_is_failed(value);
}

// Whether --seq finds a value at the start of `text`.
static bool starts_sequence(jq_text text) {
  jq_exact_reader* reader = jq_exact_reader_new((jq_read_options){.seq = true});
  jq_value value = jq_null();
  bool has_value = jq_exact_read(reader, &text, true, &value) == JQ_READ_VALUE;
  jq_release(value);
  jq_exact_reader_free(reader);
  return has_value;
}

static void append_hint(jq_buffer* out, jq_text text, size_t culprit) {
  jq_text line = line_around(text, culprit);
  const char* at = text.bytes + culprit;
  size_t previous = skip_back(text, culprit, whitespace, true);
  bool has_room = culprit + 1 < text.length, spans_lines = is_within_larger_value(text, line);
  // An object at the margin is no part of another, though it may have a comma after it.
  bool is_salvageable = (!spans_lines || *line.bytes == '{') && !is_json(line) && jq_can_salvage(line);
  jq_text rest = {line.bytes, text.bytes + text.length - line.bytes};
  if (*line.bytes == JQ_RECORD_SEPARATOR && starts_sequence(rest)) {
    jq_buffer_print(out, "hint: this looks like application/json-seq; --seq reads it\n");
  } else if (is_among(*at, "]}") && previous > 0 && text.bytes[previous - 1] == ',') {
    jq_buffer_printf(out, "hint: JSON allows no trailing comma before '%c'%s\n", *at,
                     is_salvageable ? ", but --on-invalid salvage does" : "");
  } else if (is_salvageable) {
    jq_buffer_print(out, "hint: this line is not JSON, but --on-invalid salvage recovers records from it\n");
  } else if (*at == '#' || (*at == '/' && has_room && is_among(at[1], "/*"))) {
    jq_buffer_print(out, "hint: JSON has no comments\n");
  } else if (*at == '\'') {
    jq_buffer_print(out, "hint: JSON strings are in double quotes\n");
  } else if (spans_lines) {
    jq_buffer_print(out, "hint: the mistake is here or just before, such as a missing comma, quote or bracket\n");
  } else if (line.length > 0 && !is_among(*line.bytes, "{} \t")) {
    jq_buffer_printf(out, "hint: this line is not JSON; %s\n", lines_advice);
  } else {
    jq_buffer_printf(out, "hint: if each line is a record, this or an earlier one is damaged; %s\n", lines_advice);
  }
}

// The token that was found to be wrong on reading up to `end`. A word is found so at the delimiter after it.
static jq_text last_token(jq_text text, size_t end) {
  static const char delimiters[] = " \t\r\n\"[]{}:,";
  size_t word_end = end - is_among(text.bytes[end - 1], delimiters);
  size_t start = skip_back(text, word_end, delimiters, false);
  jq_text word = {text.bytes + start, word_end - start};
  if (text.bytes[end - 1] == '"') {
    start = skip_back(text, word_end, "\"\n", false);
    if (start > 0 && text.bytes[start - 1] == '"') return (jq_text){text.bytes + start - 1, end - start + 1};
  }
  return word_end == end || (word.length > 0 && !is_json(word)) ? word : (jq_text){text.bytes + word_end, 1};
}

void jq_locate_parse_error(jq_message* out, const jq_place* place) {
  // An error that is found at a line feed belongs to the line which that ends.
  uint64_t line = place->line_feeds + (place->column > 0);
  if (place->file && line > 0) {
    jq_buffer_print(&out->text, "jq: the error is at line ");
    jq_message_add_line(out, line);
    jq_buffer_printf(&out->text, " of %s\n", place->file);
  } else {
    jq_buffer_print(&out->text, "jq: the error is at the end of the input\n");
  }
}

void jq_explain_parse_error(jq_buffer* out, const jq_cursor* cursor) {
  jq_text text = cursor->text;
  size_t end = skip_back(text, cursor->offset, whitespace, true);
  if (end == 0) return;
  jq_text token = last_token(text, end);
  size_t start = token.bytes - text.bytes;
  show_marked(out, line_around(text, start), token.bytes, token.bytes + token.length);
  append_hint(out, text, start);
}
