// Making values from validated text. It is inline for the loops that do it for every child of a view.
#pragma once

#include "runtime/core/base/bytes.h"
#include "runtime/core/base/memory.h"
#include "runtime/core/text/digits.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/number_text.h"
#include "runtime/core/value/view.h"

// What makes a short string of some length out of sixteen bytes.
typedef struct jq_short_string_form {
  jq_lanes text_mask;
  jq_lanes tag_and_length;
} jq_short_string_form;

extern const jq_short_string_form jq_short_string_forms[JQ_SHORT_STRING + 1];

// As jq_string, for text that is followed by JQ_TEXT_PADDING readable bytes.
JQ_ALWAYS_INLINE jq_value jq_string_padded(jq_text text) {
  enum { LONGEST_INLINE_COPY = 128 };
  if (JQ_LIKELY(text.length <= JQ_SHORT_STRING)) return jq_short_string_padded(text.bytes, text.length);
  uint32_t capacity = (text.length + JQ_LANES - 1) / JQ_LANES * JQ_LANES;
  jq_string_block* block = text.length <= LONGEST_INLINE_COPY ? jq_reuse_tiny(sizeof *block + capacity) : NULL;
  if (JQ_UNLIKELY(!block)) return jq_string(text.bytes, text.length);
  *block = (jq_string_block){1, capacity, text.length, JQ_UNEXAMINED};
  jq_copy_long(block->bytes, text.bytes, capacity);
  return jq_long_string(block, 0, text.length);
}

// The short literal that has the digits of `mantissa`, with the last `scale` of them after a point.
static inline jq_value jq_scaled_literal(bool negative, uint64_t mantissa, unsigned scale) {
  double magnitude = (double)(int64_t)mantissa;
  if (scale) magnitude /= jq_powers_of_ten[scale];
  return jq_short_literal(negative ? -magnitude : magnitude, scale);
}

// The value of a JSON number that jq prints as it stands, in memory where 16 bytes can be read from its start.
JQ_ALWAYS_INLINE jq_value jq_decode_canonical_number(jq_text text) {
  bool negative = *text.bytes == '-';
  size_t length = text.length - negative;
  if (JQ_UNLIKELY(length > sizeof(uint64_t))) return jq_number_parse(text);

  // Converts up to eight bytes at once. Every digit has this bit and the point lacks it, which shows where to close the
  // gap.
  const uint64_t digit_bits = 0x1010101010101010ULL;
  uint64_t word = jq_load_word(text.bytes + negative) << 8 * (sizeof word - length);
  uint64_t point = ~word & digit_bits << 8 * (sizeof word - length);
  if (!point) return jq_scaled_literal(negative, jq_join_digits(word), 0);
  uint64_t integer = (point >> 4) - 1, fraction = ~integer << 8;
  return jq_scaled_literal(negative, jq_join_digits((word & integer) << 8 | (word & fraction)),
                           __builtin_clzll(point) / 8);
}

JQ_ALWAYS_INLINE jq_value jq_key_string(const jq_backing* backing, jq_node key) {
  return jq_string_padded(jq_key_text(backing, key));
}

// As jq_node_value.
JQ_ALWAYS_INLINE jq_value jq_decode_node(jq_backing* backing, jq_node node) {
  jq_kind kind = jq_node_kind(node);
  jq_text text = {backing->text + node.offset, jq_node_length(node)};
  if (kind == JQ_STRING) return node.info & JQ_NODE_ESCAPED ? jq_string_unescaped(text) : jq_string_padded(text);
  if (kind == JQ_NUMBER) return node.info & JQ_NODE_RESPELT ? jq_number_parse(text) : jq_decode_canonical_number(text);
  if (kind < JQ_NUMBER) return jq_make(kind, 0);
  backing->references++;
  return jq_view_of(backing, node);
}

// Stores a short string in one piece. The two bytes before its text, where the tag and length go, must be readable, as
// they are for any child of a container.
JQ_ALWAYS_INLINE void jq_store_short_string(jq_value* to, const char* bytes, size_t length) {
  const jq_short_string_form* form = &jq_short_string_forms[length];
  jq_store_lanes(to, (jq_load_lanes(bytes - 2) & form->text_mask) | form->tag_and_length);
}

// The length of a key that has no escapes, and more than JQ_MAX_KEY for any other.
static inline size_t jq_plain_key_length(jq_node key) { return __builtin_rotateright16(key.info, 1); }

// Decodes the node of a member's key into `*to`.
JQ_ALWAYS_INLINE void jq_store_key(jq_value* to, const jq_backing* backing, const char* text, const jq_node* key) {
  size_t length = jq_plain_key_length(*key);
  if (JQ_LIKELY(length <= JQ_SHORT_STRING)) {
    jq_store_short_string(to, text + key->offset, length);
  } else {
    *to = jq_key_string(backing, *key);
  }
}

// Decodes the node of an element or of a member's value into `*to`.
JQ_ALWAYS_INLINE void jq_store_child(jq_value* to, jq_backing* backing, const char* text, const jq_node* child) {
  // This is the length of a string that has no flags, and larger for any other node.
  uint32_t length = __builtin_rotateright32(child->info - JQ_STRING, JQ_NODE_LENGTH_SHIFT);
  if (length <= JQ_SHORT_STRING) {
    jq_store_short_string(to, text + child->offset, length);
  } else {
    *to = jq_decode_node(backing, *child);
  }
}
