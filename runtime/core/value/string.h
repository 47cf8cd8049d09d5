// Strings: always valid UTF-8, inline when short, and otherwise a slice of a shared block.
#pragma once

#include <string.h>

#include "runtime/core/base/buffer.h"
#include "runtime/core/value/value.h"

JQ_BEGIN_C

// A string this short is always inline and padded with zeros, so it equals another only if their bits do.
enum { JQ_SHORT_STRING = 14 };
// A string this long may be an accumulator, so it is worth leaving room after it.
enum { JQ_GROWING_STRING = 256 };
#define JQ_MAX_STRING ((size_t)UINT32_MAX - 64)

// Whether all of a block's bytes are ASCII, in which case positions in it need no decoding.
typedef enum jq_ascii_state { JQ_UNEXAMINED, JQ_ASCII, JQ_NOT_ASCII } jq_ascii_state;

// The storage of a long string. Several values may show different slices of it.
typedef struct jq_string_block {
  uint32_t references;
  uint32_t capacity;
  uint32_t length;
  uint32_t ascii_state : 2;    // A jq_ascii_state, found on first use.
  uint32_t copied_words : 30;  // How much has been copied out of it by slicing, in units of eight bytes.
  char bytes[];
} jq_string_block;

JQ_INLINE bool jq_is_short_string(jq_value value) { return (uint8_t)value.head == JQ_STRING; }
JQ_INLINE jq_value jq_empty_string(void) { return jq_make(JQ_STRING, 0); }

// The length in bytes.
JQ_INLINE size_t jq_string_length(jq_value string) {
  return jq_is_short_string(string) ? (uint8_t)(string.head >> 8) : jq_size(string);
}

// The bytes of a short string are inside `*string`, which must stay where it is while they are in use.
JQ_INLINE jq_text jq_string_text(const jq_value* string) {
  jq_text text = {jq_is_short_string(*string) ? (const char*)string + 2
                                              : ((const jq_string_block*)jq_block(*string))->bytes + jq_offset(*string),
                  jq_string_length(*string)};
  return text;
}

// A short string from memory where 16 bytes can be read.
JQ_INLINE jq_value jq_short_string_padded(const char* bytes, size_t length) {
  // A window on this has ones wherever the value has a byte of the text.
  const char* mask =
      &"\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF\0\0\0\0\0\0\0\0\0\0\0\0\0"[JQ_SHORT_STRING - length];
  uint64_t low, high, low_mask, high_mask;
  memcpy(&low, bytes, 8);
  memcpy(&low_mask, mask, 8);
  memcpy(&high, bytes + 6, 8);
  memcpy(&high_mask, mask + 6, 8);
  return jq_make((low & low_mask) << 16 | length << 8 | JQ_STRING, high & high_mask);
}

// The value for a slice of `block`. It takes no reference.
JQ_INLINE jq_value jq_long_string(const jq_string_block* block, uint32_t offset, uint32_t length) {
  return jq_make(jq_head(block, (unsigned)JQ_STRING | JQ_TAG_BOXED | JQ_TAG_COUNTED), jq_extent(offset, length));
}

// Copies `bytes`, which must be UTF-8. A length over JQ_MAX_STRING ends the process with a message.
jq_value jq_string(const char* bytes, size_t length);
jq_value jq_string_from_c(const char* text);

// Discards a buffer from jq_scratch, and returns its content, which must be UTF-8.
jq_value jq_scratch_to_string(jq_buffer* scratch);

// The string that the validated text between the quotes of a JSON string stands for.
jq_value jq_string_unescaped(jq_text spelling);

// Like jq_string, but replaces what is not UTF-8 with U+FFFD, as jq does.
jq_value jq_string_repaired(const char* bytes, size_t length);

// Consumes `string`. Repeated appending takes amortised constant time per byte, even to a string that is shared: its
// other holders do not see what follows their slice of the block.
jq_value jq_string_append(jq_value string, const char* bytes, size_t length);

// The same, for the bytes of `tail`, another string.
jq_value jq_string_concat(jq_value string, jq_value tail);

// The bytes from `start` up to `end`, both at character boundaries.
jq_value jq_string_slice(jq_value string, size_t start, size_t end);

// True only if every byte is ASCII; a slice of other text may give false. Constant time after the first call.
bool jq_string_is_ascii(jq_value string);

// The slow path of jq_string_equals: both are long, and have the same length.
bool jq_long_strings_equal(jq_value a, jq_value b);

// `a` must be a string, and `b` may be any value.
JQ_INLINE bool jq_string_equals(jq_value a, jq_value b) {
  if (jq_is_short_string(a)) return jq_same_bits(a, b);
  return jq_is(b, JQ_STRING) && !jq_is_short_string(b) && jq_size(a) == jq_size(b) && jq_long_strings_equal(a, b);
}

// Negative, zero or positive, by bytes, which for UTF-8 is also by code points.
int jq_string_compare(jq_value a, jq_value b);

// Seeded afresh in each process, so that keys cannot be made to collide.
uint64_t jq_string_hash(jq_value string);
// Equal to the hash of the string with these bytes.
uint64_t jq_text_hash(jq_text text);

JQ_END_C
