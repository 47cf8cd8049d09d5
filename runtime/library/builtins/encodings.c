// Percent-encoding and Base64.
#include "runtime/library/builtins/encodings.h"

#include "runtime/core/program/error.h"
#include "runtime/core/text/utf8.h"
#include "runtime/core/value/string.h"

static bool is_between(uint8_t byte, char first, char last) { return byte >= first && byte <= last; }

static bool is_unreserved(uint8_t byte) {
  return is_between(byte | 0x20, 'a', 'z') || is_between(byte, '0', '9') || byte == '-' || byte == '_' || byte == '.' ||
         byte == '~';
}

jq_value jq_uri_encode(jq_value string) {
  static const char digits[] = "0123456789ABCDEF";
  jq_text text = jq_string_text(&string);
  jq_buffer out = jq_scratch();
  char* cursor = jq_buffer_reserve(&out, 3 * text.length);
  for (size_t i = 0; i < text.length; i++) {
    uint8_t byte = (uint8_t)text.bytes[i];
    if (is_unreserved(byte)) {
      *cursor++ = (char)byte;
    } else {
      *cursor++ = '%';
      *cursor++ = digits[byte >> 4];
      *cursor++ = digits[byte & 15];
    }
  }
  out.length = (size_t)(cursor - out.bytes);
  return jq_scratch_to_string(&out);
}

// Negative if `digit` is not one.
static int hex_value(uint8_t digit) {
  if (is_between(digit, '0', '9')) return digit - '0';
  return is_between(digit | 0x20, 'a', 'f') ? (digit | 0x20) - 'a' + 10 : -1;
}

static bool decode_percents(jq_buffer* out, jq_text text) {
  for (size_t i = 0; i < text.length; i++) {
    char byte = text.bytes[i];
    if (byte == '%') {
      if (text.length - i < 3) return false;
      int high = hex_value((uint8_t)text.bytes[++i]);
      int low = hex_value((uint8_t)text.bytes[++i]);
      if (high < 0 || low < 0) return false;
      byte = (char)(high << 4 | low);
    }
    jq_buffer_push(out, byte);
  }
  return jq_utf8_is_valid((jq_text){out->bytes, out->length});
}

jq_value jq_uri_decode(jq_value string) {
  jq_buffer out = jq_scratch();
  if (decode_percents(&out, jq_string_text(&string))) return jq_scratch_to_string(&out);
  jq_scratch_discard(&out);
  return jq_raisef("%V is not a valid uri encoding", string);
}

// The variants of Base64 differ in their last two digits.
static const char standard_digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
static const char url_digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";

static void encode_triple(const uint8_t* bytes, const char* digits, char* out) {
  uint32_t bits = (uint32_t)bytes[0] << 16 | (uint32_t)bytes[1] << 8 | bytes[2];
  for (int i = 0; i < 4; i++) out[i] = digits[bits >> (18 - 6 * i) & 63];
}

static jq_value encode_base64(jq_value string, const char* digits, bool is_padded) {
  jq_text text = jq_string_text(&string);
  size_t left_over = text.length % 3;
  size_t whole = text.length - left_over;
  size_t length = (text.length + 2) / 3 * 4;
  jq_buffer out = jq_scratch();
  char* cursor = jq_buffer_reserve(&out, length);
  for (size_t i = 0; i < whole; i += 3, cursor += 4) encode_triple((const uint8_t*)text.bytes + i, digits, cursor);
  if (left_over) {
    uint8_t last[3] = {0};
    memcpy(last, text.bytes + whole, left_over);
    encode_triple(last, digits, cursor);
    memset(cursor + left_over + 1, '=', 3 - left_over);
  }
  out.length = is_padded ? length : (4 * text.length + 2) / 3;
  return jq_scratch_to_string(&out);
}

jq_value jq_base64_encode(jq_value string) { return encode_base64(string, standard_digits, true); }
jq_value jq_base64url_encode(jq_value string) { return encode_base64(string, url_digits, false); }

// Negative if `digit` is not one. Sums rather than branches, as digits come in no predictable order.
static int base64_value(uint8_t digit, uint8_t digit_62, uint8_t digit_63) {
  return -1 + is_between(digit, 'A', 'Z') * (digit - 'A' + 1) + is_between(digit, 'a', 'z') * (digit - 'a' + 27) +
         is_between(digit, '0', '9') * (digit - '0' + 53) + (digit == digit_62) * 63 + (digit == digit_63) * 64;
}

// Replaces each digit with its value, and returns whether all were digits.
static bool read_digits(uint8_t* digits, size_t count, uint8_t digit_62, uint8_t digit_63) {
  uint8_t seen = 0;
  for (size_t i = 0; i < count; i++) {
    digits[i] = (uint8_t)base64_value(digits[i], digit_62, digit_63);
    seen |= digits[i];
  }
  return seen < 64;
}

// Packs each four values of six bits into three bytes, in place. Reads up to three bytes past the end.
static void pack_digits(uint8_t* digits, size_t count) {
  uint8_t* packed = digits;
  for (const uint8_t* group = digits; group < digits + count; group += 4) {
    uint32_t bits = (uint32_t)group[0] << 18 | (uint32_t)group[1] << 12 | (uint32_t)group[2] << 6 | group[3];
    *packed++ = (uint8_t)(bits >> 16);
    *packed++ = (uint8_t)(bits >> 8);
    *packed++ = (uint8_t)bits;
  }
}

// Decodes the first `count` bytes of `string`.
static jq_value decode_base64(jq_value string, size_t count, const char* alphabet, const char* name) {
  jq_text text = jq_string_text(&string);
  jq_buffer out = jq_scratch();
  uint8_t* digits = (uint8_t*)jq_buffer_reserve(&out, count + 3);
  memcpy(digits, text.bytes, count);
  memset(digits + count, 0, 3);
  jq_value decoded;
  if (!read_digits(digits, count, alphabet[62], alphabet[63])) {
    decoded = jq_raisef("%V is not valid %s data", string, name);
  } else if (count % 4 == 1) {
    decoded = jq_raisef("%V trailing base64 byte found", string);
  } else {
    pack_digits(digits, count);
    decoded = jq_string_repaired(out.bytes, count * 3 / 4);
  }
  jq_scratch_discard(&out);
  return decoded;
}

jq_value jq_base64_decode(jq_value string) {
  jq_text text = jq_string_text(&string);
  const char* padding = memchr(text.bytes, '=', text.length);
  return decode_base64(string, padding ? (size_t)(padding - text.bytes) : text.length, standard_digits, "base64");
}

jq_value jq_base64url_decode(jq_value string) {
  jq_text text = jq_string_text(&string);
  while (text.length > 0 && text.bytes[text.length - 1] == '=') text.length--;
  return decode_base64(string, text.length, url_digits, "base64url");
}
