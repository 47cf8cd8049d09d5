#include "runtime/core/value/string.h"

#include "runtime/core/base/bytes.h"
#include "runtime/core/base/fatal.h"
#include "runtime/core/base/memory.h"
#include "runtime/core/text/escapes.h"
#include "runtime/core/text/utf8.h"

static uint64_t load(const char* bytes, size_t size) {
  uint64_t word = 0;
  memcpy(&word, bytes, size);
  return word;
}

// Reads exactly `length` bytes, in overlapping pieces so that the result is formed in registers.
static jq_value short_string(const char* bytes, size_t length) {
  uint64_t first = 0, body = 0;
  if (length >= 8) {
    first = load(bytes, 8);
    body = load(bytes + length - 8, 8) >> 8 * (JQ_SHORT_STRING - length);
  } else if (length >= 4) {
    first = load(bytes, 4) | load(bytes + length - 4, 4) << 8 * (length - 4);
    body = first >> 48;
  } else if (length > 0) {
    first = load(bytes, 1) | load(bytes + length / 2, 1) << 8 * (length / 2) |
            load(bytes + length - 1, 1) << 8 * (length - 1);
  }
  return jq_make(first << 16 | length << 8 | JQ_STRING, body);
}

// Allocation sizes are multiples of sixteen, so the slack costs nothing.
static uint32_t capacity_for(size_t length, size_t wanted) {
  if (length > JQ_MAX_STRING) jq_fatal("a string is longer than the limit of 4 GiB");
  return ((wanted < JQ_MAX_STRING ? wanted : JQ_MAX_STRING) + 15) & ~(size_t)15;
}

JQ_ALWAYS_INLINE jq_string_block* new_block(jq_text text, uint32_t capacity) {
  jq_string_block* block = jq_allocate(sizeof *block + capacity);
  *block = (jq_string_block){1, capacity, text.length, JQ_UNEXAMINED};
  jq_copy(block->bytes, text.bytes, text.length);
  return block;
}

jq_value jq_string(const char* bytes, size_t length) {
  if (length <= JQ_SHORT_STRING) return short_string(bytes, length);
  jq_string_block* block = new_block((jq_text){bytes, length}, capacity_for(length, length));
  return jq_long_string(block, 0, length);
}

jq_value jq_string_from_c(const char* text) { return jq_string(text, strlen(text)); }

jq_value jq_scratch_to_string(jq_buffer* scratch) {
  jq_value string = scratch->length <= JQ_SHORT_STRING ? jq_short_string_padded(scratch->bytes, scratch->length)
                                                       : jq_string(scratch->bytes, scratch->length);
  jq_scratch_discard(scratch);
  return string;
}

jq_value jq_string_unescaped(jq_text spelling) {
  jq_buffer text = jq_unescape_to_scratch(spelling);
  return jq_scratch_to_string(&text);
}

jq_value jq_string_repaired(const char* bytes, size_t length) {
  jq_text text = {bytes, length};
  if (jq_utf8_is_valid(text)) return jq_string(bytes, length);
  jq_buffer repaired = jq_scratch();
  jq_utf8_repair(&repaired, text);
  return jq_scratch_to_string(&repaired);
}

// Both strings, and their sum, are short. Shifts the bytes of `tail` into place as one 128-bit number.
static jq_value append_short(jq_value string, jq_value tail) {
  size_t length = jq_string_length(string);
  unsigned __int128 moved = ((unsigned __int128)tail.body << 64 | tail.head) >> 16 << (16 + 8 * length) % 128;
  return jq_make((string.head | (uint64_t)moved) + (jq_string_length(tail) << 8),
                 string.body | (uint64_t)(moved >> 64));
}

jq_value jq_string_append(jq_value string, const char* bytes, size_t length) {
  size_t old_length = jq_string_length(string), new_length = old_length + length;
  if (new_length <= JQ_SHORT_STRING) return append_short(string, short_string(bytes, length));

  jq_string_block* block = jq_block(string);
  uint32_t offset = jq_offset(string);
  bool unique = jq_is_unique(string);
  bool ends_block = jq_is_counted(string) && offset + old_length == block->length;
  bool in_place = (unique || ends_block) && offset + new_length <= block->capacity;
  if (!in_place) {
    size_t spare = unique ? new_length : ends_block && old_length >= JQ_GROWING_STRING ? new_length / 2 : 0;
    block = new_block(jq_string_text(&string), capacity_for(new_length, new_length + spare));
    offset = 0;
  }

  jq_copy(block->bytes + offset + old_length, bytes, length);
  block->length = offset + new_length;
  if (block->ascii_state == JQ_ASCII && !jq_text_is_ascii((jq_text){bytes, length})) block->ascii_state = JQ_NOT_ASCII;
  if (!in_place) jq_release(string);
  return jq_long_string(block, offset, new_length);
}

__attribute__((noinline)) static jq_value concat_long(jq_value string, jq_value tail) {
  return jq_string_append(string, jq_string_text(&tail).bytes, jq_string_length(tail));
}

jq_value jq_string_concat(jq_value string, jq_value tail) {
  bool stays_short = jq_string_length(string) + jq_string_length(tail) <= JQ_SHORT_STRING;
  return stays_short ? append_short(string, tail) : concat_long(string, tail);
}

// A small part is copied, so that it does not keep a large block alive. That stops once the copies add up to the block,
// since many slices would otherwise take quadratic time.
static bool copies_part(jq_value string, size_t length) {
  enum { ALWAYS_COPIED = 4096 };
  if (length <= JQ_SHORT_STRING) return true;
  jq_string_block* block = jq_block(string);
  if (!jq_is_counted(string) || length >= block->length / 4) return false;
  if (length <= ALWAYS_COPIED) return true;
  if (block->copied_words >= block->length / 8) return false;
  block->copied_words += length / 8;
  return true;
}

jq_value jq_string_slice(jq_value string, size_t start, size_t end) {
  size_t length = end - start;
  if (copies_part(string, length)) return jq_string(jq_string_text(&string).bytes + start, length);
  return jq_retain(jq_make(string.head, jq_extent(jq_offset(string) + start, length)));
}

bool jq_string_is_ascii(jq_value string) {
  if (jq_is_short_string(string)) return ((string.head | string.body) & 0x8080808080808080ULL) == 0;
  jq_string_block* block = jq_block(string);
  if (block->ascii_state == JQ_UNEXAMINED) {
    block->ascii_state = jq_text_is_ascii((jq_text){block->bytes, block->length}) ? JQ_ASCII : JQ_NOT_ASCII;
  }
  return block->ascii_state == JQ_ASCII;
}

bool jq_long_strings_equal(jq_value a, jq_value b) {
  return memcmp(jq_string_text(&a).bytes, jq_string_text(&b).bytes, jq_size(a)) == 0;
}

// A short string as a number that sorts as the string does: its bytes from the first, then its length.
static unsigned __int128 sort_key(jq_value string) {
  uint64_t first = __builtin_bswap64(string.head >> 16);
  return (unsigned __int128)first << 64 | (unsigned __int128)__builtin_bswap64(string.body) << 16 |
         jq_string_length(string);
}

int jq_string_compare(jq_value a, jq_value b) {
  if (jq_is_short_string(a) && jq_is_short_string(b)) {
    return (sort_key(a) > sort_key(b)) - (sort_key(a) < sort_key(b));
  }
  jq_text left = jq_string_text(&a), right = jq_string_text(&b);
  int order = memcmp(left.bytes, right.bytes, left.length < right.length ? left.length : right.length);
  return order ? order : (left.length > right.length) - (left.length < right.length);
}
