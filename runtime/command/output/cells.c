#include "runtime/command/output/cells.h"

#include <utf8proc.h>

#include "runtime/core/base/bytes.h"
#include "runtime/core/text/utf8.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/unread.h"
#include "runtime/input/io/problem.h"

static const char* skip_digits(const char* cursor, const char* end) {
  while (cursor < end && jq_is_digit(*cursor)) cursor++;
  return cursor;
}

static const char* skip_sign(const char* cursor, const char* end) {
  return cursor + (cursor < end && (*cursor == '+' || *cursor == '-'));
}

static bool is_plain_number(jq_text text) {
  const char *end = text.bytes + text.length, *start = skip_sign(text.bytes, end), *cursor = skip_digits(start, end);
  bool has_point = cursor < end && *cursor == '.';
  if (has_point) cursor = skip_digits(cursor + 1, end);
  if (cursor == start + has_point) return false;
  if (cursor == end || (*cursor | 0x20) != 'e') return cursor == end;
  cursor = skip_sign(cursor + 1, end);
  return cursor < end && skip_digits(cursor, end) == end;
}

static inline bool starts_formula(char byte) {
  static const bool starts[256] = {
      ['='] = true, ['+'] = true, ['-'] = true, ['@'] = true, ['\t'] = true, ['\r'] = true};
  return starts[(uint8_t)byte];
}

static inline bool needs_guard(jq_text text, jq_cell_style style) {
  if (!style.guards_formulas || text.length < 2) return false;
  size_t start = 0;
  // TSV has no quoting, but a spreadsheet that reads it still drops the quotes around a cell.
  while (style.format == JQ_OUTPUT_TSV && start + 1 < text.length && text.bytes[start] == '"') start++;
  return starts_formula(text.bytes[start]) && !is_plain_number(text);
}

static void write_csv(jq_buffer* out, jq_text text, bool is_guarded) {
  bool is_quoted = false;
  for (size_t i = 0; i < text.length; i++) {
    char byte = text.bytes[i];
    is_quoted |= (byte == ',') | (byte == '"') | (byte == '\n') | (byte == '\r');
  }
  char* to = jq_buffer_reserve(out, 2 * text.length + 3);
  if (is_quoted) *to++ = '"';
  if (is_guarded) *to++ = '\'';
  for (size_t i = 0; i < text.length; i++) {
    *to++ = text.bytes[i];
    if (text.bytes[i] == '"') *to++ = '"';
  }
  if (is_quoted) *to++ = '"';
  out->length = to - out->bytes;
}

// The escapes are those of `@tsv`.
static void write_tsv(jq_buffer* out, jq_text text, bool is_guarded) {
  static const char escapes[256] = {['\t'] = 't', ['\n'] = 'n', ['\r'] = 'r', ['\\'] = '\\', ['\0'] = '0'};
  char* to = jq_buffer_reserve(out, 2 * text.length + 1);
  if (is_guarded) *to++ = '\'';
  for (size_t i = 0; i < text.length; i++) {
    char escape = escapes[(uint8_t)text.bytes[i]];
    if (escape) *to++ = '\\';
    *to++ = escape ? escape : text.bytes[i];
  }
  out->length = to - out->bytes;
}

bool jq_is_control(uint32_t code_point) {
  if (code_point < 0xA0) return code_point < ' ' || code_point >= JQ_DELETE;
  // The separators of lines and paragraphs, and then the embeddings, overrides and isolates of direction.
  return (code_point >= 0x2028 && code_point <= 0x202E) || (code_point >= 0x2066 && code_point <= 0x2069);
}

// The escapes are JSON's.
static void write_for_table(jq_buffer* out, jq_text text) {
  static const char escapes[' '] = {['\b'] = 'b', ['\f'] = 'f', ['\n'] = 'n', ['\r'] = 'r', ['\t'] = 't'};
  for (const char* cursor = text.bytes; cursor < text.bytes + text.length;) {
    const char* start = cursor;
    uint32_t code_point = jq_utf8_next(&cursor);
    if (!jq_is_control(code_point)) {
      jq_buffer_append(out, start, cursor - start);
    } else if (code_point < ' ' && escapes[code_point]) {
      jq_buffer_append(out, (char[]){'\\', escapes[code_point]}, 2);
    } else {
      jq_buffer_printf(out, "\\u%04x", code_point);
    }
  }
}

// Appends `text` if it needs no quotes and no escapes, as most does not. JQ_LANES bytes must be readable after it.
JQ_ALWAYS_INLINE bool copy_if_plain(jq_buffer* out, jq_text text, jq_output_format format) {
  char* to = jq_buffer_reserve(out, text.length + JQ_LANES);
  for (size_t done = 0; done < text.length; done += JQ_LANES) {
    jq_lanes lanes = jq_load_lanes(text.bytes + done), unusual = jq_control_lanes(lanes);
    if (format == JQ_OUTPUT_CSV) unusual |= (lanes == ',') | (lanes == '"');
    if (format == JQ_OUTPUT_TSV) unusual |= lanes == '\\';
    if (format == JQ_OUTPUT_TABLE) unusual |= (lanes < 0) | (lanes == JQ_DELETE);
    unsigned found = jq_lane_bits(unusual);
    if (found && done + __builtin_ctz(found) < text.length) return false;
    jq_store_lanes(to + done, lanes);
  }
  out->length += text.length;
  return true;
}

// `text` must be padded, as for copy_if_plain.
JQ_ALWAYS_INLINE bool write_text(jq_buffer* out, jq_text text, jq_cell_style style) {
  bool is_guarded = needs_guard(text, style);
  if (style.format == JQ_OUTPUT_CSV) {
    if (is_guarded || !copy_if_plain(out, text, JQ_OUTPUT_CSV)) write_csv(out, text, is_guarded);
  } else if (style.format == JQ_OUTPUT_TSV) {
    if (is_guarded || !copy_if_plain(out, text, JQ_OUTPUT_TSV)) write_tsv(out, text, is_guarded);
  } else if (!copy_if_plain(out, text, JQ_OUTPUT_TABLE)) {
    write_for_table(out, text);
  }
  return is_guarded;
}

static bool write_string_or_container(jq_buffer* out, jq_value value, jq_cell_style style) {
  jq_buffer text = jq_scratch();
  if (jq_is(value, JQ_STRING)) {
    jq_write_parts(&text, &value, 1);
  } else {
    jq_write_json(&text, value, &(jq_style){.sort_keys = style.sort_keys});
  }
  memset(jq_buffer_reserve(&text, JQ_LANES), 0, JQ_LANES);
  bool is_guarded = write_text(out, (jq_text){text.bytes, text.length}, style);
  jq_scratch_discard(&text);
  return is_guarded;
}

// Consumes `value`. As in `@csv`, null and NaN leave the cell empty.
__attribute__((noinline)) static bool write_decoded(jq_buffer* out, jq_value value, jq_cell_style style) {
  bool is_guarded = false;
  if (jq_is(value, JQ_STRING) || jq_is_container(value)) {
    is_guarded = write_string_or_container(out, value, style);
  } else if (jq_is_boolean(value)) {
    jq_write_compact(out, value);
  } else if (jq_is(value, JQ_NUMBER) && !__builtin_isnan(jq_number_value(value))) {
    if (style.format == JQ_OUTPUT_TABLE) jq_buffer_push(out, JQ_NUMBER_MARK);
    jq_write_compact(out, value);
  }
  jq_release(value);
  return is_guarded;
}

bool jq_write_cell(jq_buffer* out, jq_value value, jq_cell_style style) {
  if (jq_is_plain_unread(value, JQ_STRING)) return write_text(out, jq_unread_text(value), style);
  if (!jq_is_plain_unread(value, JQ_NUMBER)) return write_decoded(out, jq_decoded(value), style);
  if (style.format == JQ_OUTPUT_TABLE) jq_buffer_push(out, JQ_NUMBER_MARK);
  jq_text text = jq_unread_text(value);
  jq_copy_padded(jq_buffer_reserve(out, text.length + JQ_COPY_OVERRUN), text.bytes, text.length);
  out->length += text.length;
  return false;
}

const char* jq_cell_end(const char* start, jq_cell_style style) {
  const char* cursor = start;
  if (style.format == JQ_OUTPUT_CSV) {
    // A doubled quote reads as the end of one quoted part and the start of the next.
    while (*cursor == '"') cursor = (const char*)rawmemchr(cursor + 1, '"') + 1;
  }
  for (char separator = jq_cell_separator(style); *cursor != separator && *cursor != '\n';) cursor++;
  return cursor;
}

size_t jq_display_width(jq_text text) {
  size_t width = 0;
  for (const char* cursor = text.bytes; cursor < text.bytes + text.length;) {
    if ((uint8_t)*cursor > JQ_DELETE) {
      width += utf8proc_charwidth((utf8proc_int32_t)jq_utf8_next(&cursor));
    } else {
      width++;
      cursor++;
    }
  }
  return width;
}
