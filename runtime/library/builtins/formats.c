// `format`, which is what `@name` means.
#include "runtime/core/base/bytes.h"
#include "runtime/core/json/writer.h"
#include "runtime/core/program/error.h"
#include "runtime/core/value/array.h"
#include "runtime/core/value/unread.h"
#include "runtime/library/builtins/encodings.h"
#include "runtime/library/builtins/primitives.h"
#include "runtime/library/builtins/support.h"

// How a format writes a string.
typedef struct quoting {
  char quote;  // Or 0 for none.
  struct {
    char byte;
    const char* replacement;
  } escapes[6];  // Those after the first without a replacement are unused. NUL, in all formats, becomes `\0`.
} quoting;

static const quoting html = {0, {{'<', "&lt;"}, {'>', "&gt;"}, {'&', "&amp;"}, {'\'', "&apos;"}, {'"', "&quot;"}}};
static const quoting csv = {'"', {{'"', "\"\""}}};
static const quoting tsv = {0, {{'\t', "\\t"}, {'\r', "\\r"}, {'\n', "\\n"}, {'\\', "\\\\"}}};
static const quoting shell = {'\'', {{'\'', "'\\''"}}};

// Each caller passes a constant `style`, which inlining turns into straight-line tests.
#define SPECIALISED static inline __attribute__((always_inline))

SPECIALISED const char* replacement_of(char byte, const quoting* style) {
  for (int i = 0; style->escapes[i].replacement; i++) {
    if (byte == style->escapes[i].byte) return style->escapes[i].replacement;
  }
  return byte ? NULL : "\\0";
}

typedef char byte_vector __attribute__((vector_size(16)));

// Whether any of the sixteen bytes at `bytes` has a replacement.
SPECIALISED bool needs_escapes(const char* bytes, const quoting* style) {
  byte_vector chunk;
  memcpy(&chunk, bytes, sizeof chunk);
  byte_vector found = chunk == 0;
  for (int i = 0; style->escapes[i].replacement; i++) found |= chunk == style->escapes[i].byte;
  uint64_t halves[2];
  memcpy(halves, &found, sizeof halves);
  return (halves[0] | halves[1]) != 0;
}

// Appends the leading blocks of sixteen bytes that need no escape, and returns how many bytes that was.
SPECIALISED size_t append_plain_start(jq_buffer* out, jq_text text, const quoting* style) {
  char* copy = jq_buffer_reserve(out, text.length + sizeof(byte_vector));
  memcpy(copy, text.bytes, text.length);
  memset(copy + text.length, ' ', sizeof(byte_vector));
  size_t plain = 0;
  while (plain < text.length && !needs_escapes(copy + plain, style)) plain += sizeof(byte_vector);
  if (plain > text.length) plain = text.length;
  out->length += plain;
  return plain;
}

SPECIALISED void append_quoted(jq_buffer* out, jq_value string, const quoting* style) {
  jq_text text = jq_string_text(&string);
  if (style->quote) jq_buffer_push(out, style->quote);
  for (size_t i = append_plain_start(out, text, style); i < text.length; i++) {
    const char* replacement = replacement_of(text.bytes[i], style);
    if (JQ_UNLIKELY(replacement)) {
      jq_buffer_print(out, replacement);
    } else {
      jq_buffer_push(out, text.bytes[i]);
    }
  }
  if (style->quote) jq_buffer_push(out, style->quote);
}

static bool is_blank_cell(jq_value cell) {
  return jq_is(cell, JQ_NULL) || (jq_is(cell, JQ_NUMBER) && __builtin_isnan(jq_number_value(cell)));
}

// Raises, and returns false, for a cell that no row can have.
SPECIALISED bool append_cell(jq_buffer* out, jq_value cell, const quoting* style) {
  bool for_shell = style == &shell;
  if (jq_is_container(cell)) {
    jq_raisef(for_shell ? "%V can not be escaped for shell" : "%V is not valid in a csv row", cell);
    return false;
  }
  if (jq_is(cell, JQ_STRING)) {
    append_quoted(out, cell, style);
  } else if (for_shell || !is_blank_cell(cell)) {
    jq_write_compact(out, cell);
  }
  return true;
}

static jq_value end_row(jq_buffer* out, bool is_valid) {
  if (is_valid) return jq_scratch_to_string(out);
  jq_scratch_discard(out);
  return jq_failed();
}

SPECIALISED jq_value format_row(jq_value row, char separator, const quoting* style) {
  jq_buffer out = jq_scratch();
  bool is_valid = true;
  for (uint32_t i = 0; i < jq_size(row) && is_valid; i++) {
    if (i > 0) jq_buffer_push(&out, separator);
    jq_value cell = jq_array_get(row, i);
    is_valid = append_cell(&out, cell, style);
    jq_release(cell);
  }
  return end_row(&out, is_valid);
}

// Whatever CSV or TSV replaces in a string has an escape in JSON too, so a plain spelling is copied.
SPECIALISED jq_value format_cells(const jq_value* cells, size_t count, char separator, const quoting* style) {
  jq_buffer out = jq_scratch();
  bool is_valid = true;
  for (const jq_value* cell = cells; cell < cells + count && is_valid; cell++) {
    if (cell > cells) jq_buffer_push(&out, separator);
    bool is_plain_string = jq_is_plain_unread(*cell, JQ_STRING);
    if (is_plain_string || jq_is_plain_unread(*cell, JQ_NUMBER)) {
      size_t quotes = is_plain_string && style->quote == '"';
      jq_text text = {jq_unread_text(*cell).bytes - quotes, jq_unread_text(*cell).length + 2 * quotes};
      jq_copy_padded(jq_buffer_reserve(&out, text.length + JQ_COPY_OVERRUN), text.bytes, text.length);
      out.length += text.length;
    } else {
      jq_value decoded = jq_decoded(*cell);
      is_valid = append_cell(&out, decoded, style);
      jq_release(decoded);
    }
  }
  return end_row(&out, is_valid);
}

// `[cells…] | format(name)`. The first operand is "csv" or "tsv", and the others may be unread.
jq_value jq_op_format_cells(const jq_value* operands, size_t count) {
  return jq_same_bits(operands[0], JQ_WORD("csv")) ? format_cells(operands + 1, count - 1, ',', &csv)
                                                   : format_cells(operands + 1, count - 1, '\t', &tsv);
}

static jq_value format_csv(jq_value row) {
  if (!jq_is(row, JQ_ARRAY)) return jq_raisef("%V cannot be csv-formatted, only array", row);
  return format_row(row, ',', &csv);
}

static jq_value format_tsv(jq_value row) {
  if (!jq_is(row, JQ_ARRAY)) return jq_raisef("%V cannot be tsv-formatted, only array", row);
  return format_row(row, '\t', &tsv);
}

static jq_value format_shell(jq_value value) {
  jq_value words = jq_retain(value);
  if (!jq_is(value, JQ_ARRAY)) words = jq_array_of(&words, 1);
  jq_value command = format_row(words, ' ', &shell);
  jq_release(words);
  return command;
}

static jq_value escape_html(jq_value string) {
  jq_buffer out = jq_scratch();
  append_quoted(&out, string, &html);
  return jq_scratch_to_string(&out);
}

static jq_value format_text(jq_value value, jq_value (*encode)(jq_value string)) {
  jq_value string = jq_op_tostring(value);
  jq_value encoded = encode(string);
  jq_release(string);
  return encoded;
}

jq_value jq_op_format(jq_value value, jq_value name) {
  if (jq_same_bits(name, JQ_WORD("text"))) return jq_op_tostring(value);
  if (jq_same_bits(name, JQ_WORD("json"))) return jq_op_tojson(value);
  if (jq_same_bits(name, JQ_WORD("tsv"))) return format_tsv(value);
  if (jq_same_bits(name, JQ_WORD("csv"))) return format_csv(value);
  if (jq_same_bits(name, JQ_WORD("sh"))) return format_shell(value);
  if (jq_same_bits(name, JQ_WORD("html"))) return format_text(value, escape_html);
  if (jq_same_bits(name, JQ_WORD("uri"))) return format_text(value, jq_uri_encode);
  if (jq_same_bits(name, JQ_WORD("urid"))) return format_text(value, jq_uri_decode);
  if (jq_same_bits(name, JQ_WORD("base64"))) return format_text(value, jq_base64_encode);
  if (jq_same_bits(name, JQ_WORD("base64d"))) return format_text(value, jq_base64_decode);
  if (jq_same_bits(name, JQ_WORD("base64url"))) return format_text(value, jq_base64url_encode);
  if (jq_same_bits(name, JQ_WORD("base64urld"))) return format_text(value, jq_base64url_decode);
  return jq_raisef(jq_is(name, JQ_STRING) ? "%S is not a valid format" : "%V is not a valid format", name);
}
