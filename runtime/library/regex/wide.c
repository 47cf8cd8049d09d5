#include "runtime/library/regex/wide.h"

#include <stdlib.h>

#include "runtime/core/base/memory.h"
#include "runtime/core/text/utf8.h"

// The JIT of PCRE2 reads whole vectors, and so a little past the end.
enum { PADDING = 16, LARGEST_KEPT = 1 << 18 };

void jq_wide_text_set(jq_wide_text* wide, jq_text text) {
  if (text.length >= wide->capacity || wide->capacity > LARGEST_KEPT) {
    jq_wide_text_free(wide);
    wide->capacity = text.length + PADDING;
    wide->characters = jq_require_memory(malloc(wide->capacity * sizeof *wide->characters));
    wide->offsets = jq_require_memory(malloc(wide->capacity * sizeof *wide->offsets));
  }
  size_t length = 0;
  for (const char* cursor = text.bytes; cursor < text.bytes + text.length; length++) {
    wide->offsets[length] = cursor - text.bytes;
    wide->characters[length] = (uint8_t)*cursor < 0x80 ? (uint8_t)*cursor++ : jq_utf8_next(&cursor);
  }
  wide->offsets[length] = text.length;
  wide->length = length;
}

void jq_wide_text_free(jq_wide_text* wide) {
  free(wide->characters);
  free(wide->offsets);
  *wide = (jq_wide_text){0};
}

size_t jq_wide_text_index(const jq_wide_text* wide, size_t offset) {
  if (offset <= wide->length && wide->offsets[offset] == offset) return offset;
  size_t low = 0, high = wide->length;
  while (low < high) {
    size_t middle = low + (high - low) / 2;
    if (wide->offsets[middle] < offset) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return low;
}
