// Reading and writing the escapes of JSON strings.
#include "runtime/core/text/escapes.h"

#include "runtime/core/base/bytes.h"
#include "runtime/core/text/utf8.h"

enum {
  HIGH_SURROGATES = 0xD800,
  LOW_SURROGATES = 0xDC00,
  SURROGATE_BITS = 10,
  SUPPLEMENTARY_PLANES = 0x10000,
  UNIT_LENGTH = sizeof "\\uXXXX" - 1,
  BYTE_LENGTH = sizeof "\\xHH" - 1,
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

static bool is_among(uint32_t unit, uint32_t surrogates) { return (unit ^ surrogates) >> SURROGATE_BITS == 0; }

// The character that the surrogate `unit` makes with the escape at `*cursor`, which it then steps over.
static uint32_t complete_pair(uint32_t unit, const char** cursor, const char* end) {
  const char* next = *cursor;
  if (!is_among(unit, HIGH_SURROGATES) || end - next < UNIT_LENGTH || next[0] != '\\' || next[1] != 'u' ||
      !is_among(code_unit(next), LOW_SURROGATES)) {
    return JQ_REPLACEMENT_CHARACTER;
  }
  *cursor += UNIT_LENGTH;
  return SUPPLEMENTARY_PLANES + ((unit - HIGH_SURROGATES) << SURROGATE_BITS) + (code_unit(next) - LOW_SURROGATES);
}

// Two and three bytes are the usual lengths, and are written without a branch between them.
static inline char* put_character(char* cursor, uint32_t character) {
  if (JQ_UNLIKELY(character < 0x80 || character >= SUPPLEMENTARY_PLANES))
    return cursor + jq_utf8_encode(character, cursor);
  bool is_long = character >= 0x800;
  uint32_t bytes = character >> 12 | (character << 2 & 0x3F00) | (character << 16 & 0x3F0000);
  bytes = is_long ? bytes | 0x8080E0 : bytes >> 8 | 0x80C0;
  memcpy(cursor, &bytes, sizeof bytes);
  return cursor + 2 + is_long;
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

static bool is_byte_escape(const char* text, const char* end) {
  return end - text >= BYTE_LENGTH && text[1] == 'x' && hex_digits[(uint8_t)text[2]] && hex_digits[(uint8_t)text[3]];
}

JQ_ALWAYS_INLINE const char* unescape(char** cursor, jq_text spelling, bool mends) {
  char* to = *cursor;
  for (const char *from = spelling.bytes, *end = from + spelling.length; from < end;) {
    if (*from != '\\') {
      if ((uint8_t)*from < ' ' && !mends)
        return "Invalid string: control characters from U+0000 through U+001F must be escaped";
      *to++ = *from++;
      size_t plain = from < end && *from != '\\' ? copy_plain(to, (jq_text){from, end - from}, false) : 0;
      to += plain;
      from += plain;
    } else if (end - from > 1 && from[1] == 'u') {
      if (end - from < UNIT_LENGTH) return "Invalid \\uXXXX escape";
      uint32_t unit = code_unit(from);
      if (unit > UINT16_MAX) return "Invalid characters in \\uXXXX escape";
      from += UNIT_LENGTH;
      bool is_surrogate = is_among(unit, HIGH_SURROGATES) || is_among(unit, LOW_SURROGATES);
      to = put_character(to, JQ_UNLIKELY(is_surrogate) ? complete_pair(unit, &from, end) : unit);
    } else if (mends && is_byte_escape(from, end)) {
      *to++ = (char)((hex_digits[(uint8_t)from[2]] - 1) << 4 | (hex_digits[(uint8_t)from[3]] - 1));
      from += BYTE_LENGTH;
    } else {
      if (end - from == 1 || !meaning_of_letter[(uint8_t)from[1]]) return "Invalid escape";
      *to++ = meaning_of_letter[(uint8_t)from[1]];
      from += 2;
    }
  }
  *cursor = to;
  return NULL;
}

const char* jq_unescape(char** cursor, jq_text spelling) { return unescape(cursor, spelling, false); }
const char* jq_unescape_mending(char** cursor, jq_text spelling) { return unescape(cursor, spelling, true); }

jq_buffer jq_unescape_to_scratch(jq_text spelling) {
  jq_buffer text = jq_scratch();
  char* end = jq_buffer_reserve(&text, spelling.length);
  jq_unescape(&end, spelling);
  text.length = end - text.bytes;
  return text;
}

enum { BLOCK = 2 * JQ_LANES };

// One bit for each byte of the block at `text` that passes `test`.
JQ_ALWAYS_INLINE uint64_t block_bits(const char* text, jq_lanes (*test)(jq_lanes)) {
  return jq_lane_bits(test(jq_load_lanes(text))) | jq_lane_bits(test(jq_load_lanes(text + JQ_LANES))) << JQ_LANES;
}

static inline jq_lanes is_special(jq_lanes lanes) { return (lanes == '\\') | (lanes == JQ_DELETE); }
static inline jq_lanes is_backslash(jq_lanes lanes) { return lanes == '\\'; }
static inline jq_lanes is_u(jq_lanes lanes) { return lanes == 'u'; }
static inline jq_lanes is_hex(jq_lanes lanes) {
  jq_unsigned_lanes bytes = (jq_unsigned_lanes)lanes;
  return (jq_lanes)(bytes - '0' < 10) | (jq_lanes)((bytes | ('a' - 'A')) - 'a' < 6);
}

// Works on masks of whole blocks, since some texts are little else but escapes.
int jq_spelling_flags(jq_text spelling) {
  int flags = 0;
  uint64_t letters = 0, digits = 0;  // Where the letter of an escape, or a hexadecimal digit, must stand.
  for (size_t done = 0; done < spelling.length; done += BLOCK, letters >>= BLOCK, digits >>= BLOCK) {
    const char* block = spelling.bytes + done;
    uint64_t special = block_bits(block, is_special);
    if (!(special | letters | digits)) continue;
    uint64_t inside = ~(~0ULL << (spelling.length - done < BLOCK ? spelling.length - done : BLOCK));
    uint64_t backslashes = block_bits(block, is_backslash) & inside, starts = backslashes & ~letters;
    for (uint64_t escaped; (escaped = starts & starts << 1);) starts ^= escaped & -escaped;
    letters |= starts << 1;
    uint64_t units = letters & block_bits(block, is_u);
    digits |= units << 1 | units << 2 | units << 3 | units << 4;
    if (digits && (uint32_t)(digits & ~(block_bits(block, is_hex) & inside))) return -1;
    if (starts) flags |= JQ_SPELLING_ESCAPED;
    if (units | (special & inside & ~backslashes)) flags |= JQ_SPELLING_RESPELT;
    for (uint32_t others = letters & ~units; others; others &= others - 1) {
      uint8_t letter = block[__builtin_ctz(others)];
      if (!meaning_of_letter[letter]) return -1;
      if (letter == '/') flags |= JQ_SPELLING_RESPELT;
    }
  }
  return digits ? -1 : flags;
}

static char* put_unit(char* cursor, uint32_t unit) {
  *cursor++ = '\\';
  *cursor++ = 'u';
  for (int shift = 12; shift >= 0; shift -= 4) *cursor++ = "0123456789abcdef"[unit >> shift & 0xF];
  return cursor;
}

static void write_escape(jq_buffer* out, uint32_t character) {
  char* cursor = jq_buffer_reserve(out, UNIT_LENGTH + UNIT_LENGTH);
  if (character < sizeof letter_for_meaning && letter_for_meaning[character]) {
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

// The rest of a string from a byte that needs an escape.
__attribute__((noinline)) static void write_from_escape(jq_buffer* out, const char* from, const char* end, bool ascii) {
  while (from < end) {
    write_escape(out, jq_utf8_next(&from));
    size_t plain = copy_plain(jq_buffer_reserve(out, end - from), (jq_text){from, end - from}, ascii);
    out->length += plain;
    from += plain;
  }
}

void jq_write_quoted(jq_buffer* out, jq_text text, bool ascii) {
  char* cursor = jq_buffer_reserve(out, text.length + 1);
  *cursor++ = '"';
  size_t plain = ascii ? copy_plain(cursor, text, true) : copy_plain(cursor, text, false);
  cursor[plain] = '"';
  out->length += plain + 2;
  if (JQ_LIKELY(plain == text.length)) return;
  out->length--;
  write_from_escape(out, text.bytes + plain, text.bytes + text.length, ascii);
  jq_buffer_push(out, '"');
}

void jq_write_respelt(jq_buffer* out, jq_text spelling) {
  jq_buffer text = jq_unescape_to_scratch(spelling);
  jq_write_quoted(out, (jq_text){text.bytes, text.length}, false);
  jq_scratch_discard(&text);
}
