// Reading the characters of a pattern, and writing those of its translation.
#include <stdio.h>

#include "runtime/core/text/utf8.h"
#include "runtime/library/regex/translator.h"

enum { HUGE_NUMBER = 1 << 24 };

void jq_translator_fail(jq_translator* translator, const char* message) {
  if (!translator->result.error) translator->result.error = message;
  translator->cursor = translator->end;
}

char jq_translator_peek(const jq_translator* translator) {
  if (translator->cursor == translator->end) return 0;
  return *translator->cursor;
}

bool jq_translator_accept(jq_translator* translator, const char* text) {
  size_t length = strlen(text);
  if ((size_t)(translator->end - translator->cursor) < length || memcmp(translator->cursor, text, length) != 0) {
    return false;
  }
  translator->cursor += length;
  return true;
}

static int digit_value(char digit) {
  if (digit >= '0' && digit <= '9') return digit - '0';
  int letter = digit | 0x20;
  return letter >= 'a' && letter <= 'f' ? letter - 'a' + 10 : 16;
}

int32_t jq_translator_read_number(jq_translator* translator, int base, int most) {
  int32_t number = -1;
  for (; most > 0 && digit_value(jq_translator_peek(translator)) < base; most--) {
    number = (number < 0 ? 0 : number * base) + digit_value(*translator->cursor++);
    if (number > HUGE_NUMBER) number = HUGE_NUMBER;
  }
  return number;
}

jq_text jq_translator_read_until(jq_translator* translator, char closer) {
  const char* start = translator->cursor;
  const char* stop = memchr(start, closer, translator->end - start);
  if (!stop) {
    jq_translator_fail(translator, "a name is not closed");
    return (jq_text){start, 0};
  }
  translator->cursor = stop + 1;
  return (jq_text){start, stop - start};
}

// Reads `xHH` or up to three octal digits. Returns -1 if neither comes next.
static int32_t read_byte(jq_translator* translator) {
  if (!jq_translator_accept(translator, "x")) return jq_translator_read_number(translator, 8, 3);
  int32_t byte = jq_translator_read_number(translator, 16, 2);
  return byte < 0 ? 0 : byte;
}

// Escaped bytes spell UTF-8: `\xc3\xa9` is one character, and `\xe9` is not one.
static uint32_t finish_escaped_bytes(jq_translator* translator, int32_t first) {
  if (first < 0x80) return first;
  if (first > 0xFF) jq_translator_fail(translator, "an octal escape is over \\377");
  if (first < 0xC2 || first > 0xF4) return JQ_STRAY_BYTES + first;

  char bytes[4] = {(char)first};
  size_t length = 2 + (first >= 0xE0) + (first >= 0xF0);
  for (size_t i = 1; i < length && jq_translator_accept(translator, "\\"); i++) bytes[i] = (char)read_byte(translator);
  if (!jq_utf8_is_valid((jq_text){bytes, length})) {
    jq_translator_fail(translator, "escaped bytes are not UTF-8 (write a code point as \\x{e9})");
    return JQ_STRAY_BYTES + first;
  }
  const char* cursor = bytes;
  return jq_utf8_next(&cursor);
}

static uint32_t read_braced_code_point(jq_translator* translator, int base) {
  int32_t code_point = jq_translator_read_number(translator, base, INT32_MAX);
  if (code_point < 0 || !jq_translator_accept(translator, "}")) {
    jq_translator_fail(translator, "a code point in braces is malformed");
  }
  return code_point < 0 || code_point > JQ_MAX_CODE_POINT ? JQ_MAX_CODE_POINT : code_point;
}

static uint32_t read_escaped_character(jq_translator* translator) {
  if (translator->cursor < translator->end) return jq_utf8_next(&translator->cursor);
  jq_translator_fail(translator, "the pattern ends inside an escape");
  return 0;
}

uint32_t jq_translator_read_escape(jq_translator* translator) {
  if (jq_translator_accept(translator, "x{")) return read_braced_code_point(translator, 16);
  if (jq_translator_accept(translator, "o{")) return read_braced_code_point(translator, 8);
  int32_t byte = read_byte(translator);
  if (byte >= 0) return finish_escaped_bytes(translator, byte);

  uint32_t character = read_escaped_character(translator);
  switch (character) {
    case 'a': return '\a';
    case 'b': return '\b';
    case 'e': return 0x1B;
    case 'f': return '\f';
    case 'n': return '\n';
    case 'r': return '\r';
    case 't': return '\t';
    case 'c': return jq_translator_accept(translator, "?") ? 0x7F : read_escaped_character(translator) & 0x9F;
    default: return character;  // Also \h, \v and \u, which mean more to PCRE2.
  }
}

void jq_translator_emit(jq_translator* translator, const char* text) {
  jq_buffer_print(&translator->result.pattern, text);
}

void jq_translator_emit_number(jq_translator* translator, const char* before, uint32_t number, const char* after) {
  char digits[16];
  (void)snprintf(digits, sizeof digits, "%u", number);
  jq_translator_emit(translator, before);
  jq_translator_emit(translator, digits);
  jq_translator_emit(translator, after);
}

void jq_translator_emit_character(jq_translator* translator, uint32_t code_point) {
  uint32_t letter = code_point | 0x20;
  if (letter >= 'a' && letter <= 'z') {
    jq_buffer_push(&translator->result.pattern, (char)code_point);
    return;
  }
  if (code_point >= 0x80) translator->result.needs_utf = true;
  jq_translator_emit(translator, "\\x{");
  for (int shift = (31 - __builtin_clz(code_point | 1)) & ~3; shift >= 0; shift -= 4) {
    jq_buffer_push(&translator->result.pattern, "0123456789abcdef"[code_point >> shift & 15]);
  }
  jq_translator_emit(translator, "}");
}

void jq_translator_insert(jq_translator* translator, size_t position, const char* text) {
  jq_buffer* pattern = &translator->result.pattern;
  jq_text inserted = {text, strlen(text)};
  jq_buffer_reserve(pattern, inserted.length);
  memmove(pattern->bytes + position + inserted.length, pattern->bytes + position, pattern->length - position);
  memcpy(pattern->bytes + position, inserted.bytes, inserted.length);
  pattern->length += inserted.length;
}
