// Reading and writing the escapes of JSON strings.
#include "runtime/json/escapes.h"

#include "runtime/json/bytes.h"
#include "runtime/value/utf8.h"
#include "runtime/value/view.h"

enum {
  HIGH_SURROGATES = 0xD800,
  LOW_SURROGATES = 0xDC00,
  SURROGATE_BITS = 10,
  SUPPLEMENTARY_PLANES = 0x10000,
  UNIT_LENGTH = sizeof "\\uXXXX" - 1,
};

static const char meaning_of_letter[256] = {
    ['"'] = '"', ['\\'] = '\\', ['/'] = '/', ['b'] = '\b', ['f'] = '\f', ['n'] = '\n', ['r'] = '\r', ['t'] = '\t'};
static const char letter_for_meaning[128] = {
    ['"'] = '"', ['\\'] = '\\', ['\b'] = 'b', ['\f'] = 'f', ['\n'] = 'n', ['\r'] = 'r', ['\t'] = 't'};

// Each digit's value plus one.
static const uint8_t hex_digits[256] = {
    ['0'] = 1,  ['1'] = 2,  ['2'] = 3,  ['3'] = 4,  ['4'] = 5,  ['5'] = 6,  ['6'] = 7,  ['7'] = 8,
    ['8'] = 9,  ['9'] = 10, ['a'] = 11, ['b'] = 12, ['c'] = 13, ['d'] = 14, ['e'] = 15, ['f'] = 16,
    ['A'] = 11, ['B'] = 12, ['C'] = 13, ['D'] = 14, ['E'] = 15, ['F'] = 16};

// The code unit in the \uXXXX at `escape`. It is more than UINT16_MAX if a digit is invalid.
static inline uint32_t code_unit(const char* escape) {
  const uint8_t* digits = (const uint8_t*)escape + 2;
  return (hex_digits[digits[0]] - 1U) << 12 | (hex_digits[digits[1]] - 1U) << 8 | (hex_digits[digits[2]] - 1U) << 4 |
         (hex_digits[digits[3]] - 1U);
}

static inline const char* escape_fault(const char* escape, const char* end) {
  if (end - escape < 2) return "Expected escape character at end of string";
  if (escape[1] != 'u') return meaning_of_letter[(uint8_t)escape[1]] ? NULL : "Invalid escape";
  if (end - escape < UNIT_LENGTH) return "Invalid \\uXXXX escape";
  return code_unit(escape) <= UINT16_MAX ? NULL : "Invalid characters in \\uXXXX escape";
}

static bool is_among(uint32_t unit, uint32_t surrogates) { return (unit ^ surrogates) >> SURROGATE_BITS == 0; }

// Decodes the valid escape at `*cursor`, or the pair of them, and steps over it.
static inline uint32_t take_escape(const char** cursor, const char* end) {
  const char* escape = *cursor;
  if (escape[1] != 'u') {
    *cursor += 2;
    return (uint8_t)meaning_of_letter[(uint8_t)escape[1]];
  }
  uint32_t unit = code_unit(escape);
  const char* next = *cursor += UNIT_LENGTH;
  if (!is_among(unit, HIGH_SURROGATES)) return is_among(unit, LOW_SURROGATES) ? JQ_REPLACEMENT_CHARACTER : unit;
  if (end - next < UNIT_LENGTH || next[0] != '\\' || next[1] != 'u' || !is_among(code_unit(next), LOW_SURROGATES)) {
    return JQ_REPLACEMENT_CHARACTER;
  }
  *cursor += UNIT_LENGTH;
  return SUPPLEMENTARY_PLANES + ((unit - HIGH_SURROGATES) << SURROGATE_BITS) + (code_unit(next) - LOW_SURROGATES);
}

static inline bool is_escapable(uint32_t character, bool ascii) {
  return character < ' ' || character == '"' || character == '\\' || character == JQ_DELETE ||
         (ascii && character > JQ_DELETE);
}

// Copies up to the first byte that jq would escape, and returns how many bytes that is. It may copy more of `text`.
JQ_ALWAYS_INLINE size_t copy_plain(char* to, jq_text text, bool ascii) {
  size_t done = 0;
  if (text.length < JQ_LANES) {
    for (; done < text.length && !is_escapable((uint8_t)text.bytes[done], ascii); done++) to[done] = text.bytes[done];
    return done;
  }
  for (size_t last = text.length - JQ_LANES;; done += JQ_LANES) {
    if (done > last) done = last;
    jq_lanes lanes = jq_load_lanes(text.bytes + done);
    jq_store_lanes(to + done, lanes);
    unsigned found = jq_escapable_bits(lanes, ascii);
    if (found) return done + __builtin_ctz(found);
    if (done == last) return text.length;
  }
}

const char* jq_unescape(char** cursor, jq_text spelling) {
  char* to = *cursor;
  for (const char *from = spelling.bytes, *end = from + spelling.length; from < end;) {
    if (*from == '\\') {
      const char* fault = escape_fault(from, end);
      if (fault) return fault;
      to += jq_utf8_encode(take_escape(&from, end), to);
    } else if ((uint8_t)*from < ' ') {
      return "Invalid string: control characters from U+0000 through U+001F must be escaped";
    } else {
      *to++ = *from++;
      size_t plain = copy_plain(to, (jq_text){from, end - from}, false);
      to += plain;
      from += plain;
    }
  }
  *cursor = to;
  return NULL;
}

jq_value jq_string_unescaped(jq_text spelling) {
  jq_buffer text = jq_scratch();
  char* end = jq_buffer_reserve(&text, spelling.length);
  jq_unescape(&end, spelling);
  text.length = end - text.bytes;
  return jq_scratch_to_string(&text);
}

int jq_spelling_flags(jq_text spelling) {
  int flags = 0;
  for (const char *cursor = spelling.bytes, *end = cursor + spelling.length; cursor < end;) {
    if (*cursor == '\\') {
      if (escape_fault(cursor, end)) return -1;
      flags |= cursor[1] == 'u' || cursor[1] == '/' ? JQ_NODE_ESCAPED | JQ_NODE_RESPELT : JQ_NODE_ESCAPED;
      cursor += cursor[1] == 'u' ? UNIT_LENGTH : 2;
    } else if (*cursor == JQ_DELETE) {
      flags |= JQ_NODE_RESPELT;
      cursor++;
    } else {
      jq_lanes lanes = jq_load_lanes(cursor);
      cursor += __builtin_ctz(jq_lane_bits((lanes == '\\') | (lanes == JQ_DELETE)) | 1U << JQ_LANES);
    }
  }
  return flags;
}

static char* put_unit(char* cursor, uint32_t unit) {
  *cursor++ = '\\';
  *cursor++ = 'u';
  for (int shift = 12; shift >= 0; shift -= 4) *cursor++ = "0123456789abcdef"[unit >> shift & 0xF];
  return cursor;
}

static inline void write_character(jq_buffer* out, uint32_t character, bool ascii) {
  char* cursor = jq_buffer_reserve(out, UNIT_LENGTH + UNIT_LENGTH);
  if (!is_escapable(character, ascii)) {
    cursor += jq_utf8_encode(character, cursor);
  } else if (character < sizeof letter_for_meaning && letter_for_meaning[character]) {
    *cursor++ = '\\';
    *cursor++ = letter_for_meaning[character];
  } else if (character < SUPPLEMENTARY_PLANES) {
    cursor = put_unit(cursor, character);
  } else {
    character -= SUPPLEMENTARY_PLANES;
    cursor = put_unit(cursor, HIGH_SURROGATES + (character >> SURROGATE_BITS));
    cursor = put_unit(cursor, LOW_SURROGATES + (character & ((1 << SURROGATE_BITS) - 1)));
  }
  out->length = cursor - out->bytes;
}

JQ_ALWAYS_INLINE void write_spelling(jq_buffer* out, jq_text text, bool has_escapes, bool ascii) {
  for (const char *from = text.bytes, *end = from + text.length; from < end;) {
    if (*from != '\\') {
      size_t plain = copy_plain(jq_buffer_reserve(out, end - from), (jq_text){from, end - from}, ascii);
      out->length += plain;
      from += plain;
      if (from == end) return;
    }
    write_character(out, has_escapes && *from == '\\' ? take_escape(&from, end) : jq_utf8_next(&from), ascii);
  }
}

void jq_write_respelt(jq_buffer* out, jq_text spelling) { write_spelling(out, spelling, true, false); }

void jq_write_escaped(jq_buffer* out, jq_text text, bool ascii) {
  if (ascii) {
    write_spelling(out, text, false, true);
  } else {
    write_spelling(out, text, false, false);
  }
}
