#include "runtime/core/text/search.h"

#include <string.h>

// memmem is linear in the worst case, but builds a table first, which most searches do not repay.
enum { FALSE_STARTS_BEFORE_MEMMEM = 8 };

size_t jq_text_find(jq_text text, size_t start, jq_text needle) {
  if (needle.length == 0) return start;
  const char* cursor = text.bytes + start;
  const char* end = text.bytes + text.length;
  for (int tries = 0; tries < FALSE_STARTS_BEFORE_MEMMEM; tries++, cursor++) {
    if ((size_t)(end - cursor) < needle.length) return JQ_NOT_FOUND;
    cursor = memchr(cursor, needle.bytes[0], (size_t)(end - cursor) - needle.length + 1);
    if (!cursor) return JQ_NOT_FOUND;
    if (needle.length == 1 || memcmp(cursor, needle.bytes, needle.length) == 0) return (size_t)(cursor - text.bytes);
  }
  cursor = memmem(cursor, (size_t)(end - cursor), needle.bytes, needle.length);
  return cursor ? (size_t)(cursor - text.bytes) : JQ_NOT_FOUND;
}
