#include "runtime/core/text/utf8.h"

#include "runtime/core/base/bytes.h"
#include "runtime/core/processor/simd.h"

#define HIGH_BITS 0x8080808080808080ULL

static uint64_t word_at(const char* bytes) {
  uint64_t word;
  memcpy(&word, bytes, sizeof word);
  return word;
}

// The length that a first byte announces, or 0 if no character starts with it.
static size_t announced_length(uint8_t first) {
  if (first < 0x80) return 1;
  if (first < 0xC2 || first > 0xF4) return 0;
  return (size_t)__builtin_clz(~((uint32_t)first << 24));
}

uint32_t jq_utf8_next(const char** cursor) {
  const uint8_t* bytes = (const uint8_t*)*cursor;
  size_t length = announced_length(bytes[0]);
  uint32_t code_point = length == 1 ? bytes[0] : bytes[0] & (0x7FU >> length);
  for (size_t i = 1; i < length; i++) code_point = code_point << 6 | (bytes[i] & 0x3F);
  *cursor += length;
  return code_point;
}

static size_t encoded_length(uint32_t code_point) {
  return 1 + (code_point >= 0x80) + (code_point >= 0x800) + (code_point >= 0x10000);
}

size_t jq_utf8_encode(uint32_t code_point, char* out) {
  size_t length = encoded_length(code_point);
  for (size_t i = length - 1; i > 0; i--, code_point >>= 6) out[i] = (char)(0x80 | (code_point & 0x3F));
  out[0] = (char)(length == 1 ? code_point : 0xFF00U >> length | code_point);
  return length;
}

size_t jq_utf8_count(jq_text text) {
  size_t continuations = 0, i = 0;
  for (; i + 8 <= text.length; i += 8) {
    uint64_t word = word_at(text.bytes + i);
    continuations += ((word & ~(word << 1) & HIGH_BITS) >> 7) * 0x0101010101010101ULL >> 56;
  }
  for (; i < text.length; i++) continuations += jq_utf8_is_continuation(text.bytes[i]);
  return text.length - continuations;
}

size_t jq_utf8_skip(jq_text text, size_t count) {
  size_t offset = 0;
  for (; count > 0 && offset < text.length; count--) offset += announced_length(text.bytes[offset]);
  return offset;
}

static size_t ascii_prefix(jq_text text) {
  size_t i = 0;
  while (i + 8 <= text.length && !(word_at(text.bytes + i) & HIGH_BITS)) i += 8;
  while (i < text.length && (uint8_t)text.bytes[i] < 0x80) i++;
  return i;
}

bool jq_text_is_ascii(jq_text text) {
  if (text.length < JQ_LANES) return ascii_prefix(text) == text.length;
  size_t last = text.length - JQ_LANES;
  for (size_t done = 0; done < last; done += JQ_LANES) {
    if (jq_lane_bits(jq_load_lanes(text.bytes + done))) return false;
  }
  return !jq_lane_bits(jq_load_lanes(text.bytes + last));
}

// Whether `text` starts with a character. `*length` is its length, or that of what one U+FFFD replaces.
static bool starts_well(jq_text text, size_t* length) {
  size_t announced = announced_length(text.bytes[0]);
  if (announced > text.length) {
    *length = text.length;
    return false;
  }
  for (*length = 1; *length < announced && jq_utf8_is_continuation(text.bytes[*length]);) ++*length;
  if (*length != announced) return false;
  uint32_t code_point = jq_utf8_next(&text.bytes);
  return encoded_length(code_point) == announced && code_point <= JQ_MAX_CODE_POINT && code_point >> 11 != 0xD800 >> 11;
}

// The length of the valid start of `text`. `*bad` is the length of the ill-formed sequence after it, if any.
static size_t valid_prefix(jq_text text, size_t* bad) {
  for (size_t offset = 0;; offset += *bad) {
    offset += ascii_prefix((jq_text){text.bytes + offset, text.length - offset});
    if (offset == text.length || !starts_well((jq_text){text.bytes + offset, text.length - offset}, bad)) return offset;
  }
}

bool jq_utf8_is_valid(jq_text text) {
  // Choosing a vector kernel takes a while the first time, so short text does without.
  enum { LONG_TEXT = 1024, NOT_SHORT_TEXT = 32 };
  if (text.length >= LONG_TEXT) return jq_validate_utf8(text);
  if (text.length >= NOT_SHORT_TEXT) return jq_text_is_ascii(text) || jq_validate_utf8(text);
  size_t bad = 0;
  return valid_prefix(text, &bad) == text.length;
}

void jq_utf8_repair(jq_buffer* out, jq_text text) {
  for (;;) {
    size_t bad = 0, valid = valid_prefix(text, &bad);
    jq_buffer_append(out, text.bytes, valid);
    if (valid == text.length) return;
    jq_buffer_print(out, "\xEF\xBF\xBD");
    text = (jq_text){text.bytes + valid + bad, text.length - valid - bad};
  }
}
