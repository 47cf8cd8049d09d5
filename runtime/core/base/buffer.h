// A growing run of bytes.
#pragma once

#include <string.h>

#include "runtime/core/base/base.h"

JQ_BEGIN_C

// All zeros is an empty buffer. It owns `bytes`, which come from jq_allocate and may move whenever it grows.
typedef struct jq_buffer {
  char* bytes;
  size_t length;
  size_t capacity;
  // If set, it is called before a large buffer grows, and may write the content out and empty the buffer.
  void (*drain)(struct jq_buffer* buffer);
} jq_buffer;

// The slow path of jq_buffer_reserve.
void jq_buffer_grow(jq_buffer* buffer, size_t extra);
// Frees the memory, and leaves an empty buffer that can be used again.
void jq_buffer_free(jq_buffer* buffer);

// Returns the end of the content, with room for `extra` bytes. The caller adds what it writes to `length`.
JQ_INLINE char* jq_buffer_reserve(jq_buffer* buffer, size_t extra) {
  if (JQ_UNLIKELY(buffer->capacity - buffer->length <= extra)) jq_buffer_grow(buffer, extra);
  return buffer->bytes + buffer->length;
}

JQ_INLINE void jq_buffer_append(jq_buffer* buffer, const char* bytes, size_t length) {
  memcpy(jq_buffer_reserve(buffer, length), bytes, length);
  buffer->length += length;
}

JQ_INLINE void jq_buffer_push(jq_buffer* buffer, char byte) {
  *jq_buffer_reserve(buffer, 1) = byte;
  buffer->length++;
}

JQ_INLINE void jq_buffer_print(jq_buffer* buffer, const char* text) { jq_buffer_append(buffer, text, strlen(text)); }

// An empty buffer for short-lived text, which reuses the memory of this thread's last one. Several may be in use at
// once. End each with jq_scratch_discard, or with jq_scratch_to_string of value/string.h.
jq_buffer jq_scratch(void);
void jq_scratch_discard(jq_buffer* scratch);

// Frees the memory that this thread keeps for its next scratch buffer. Call it before the thread ends.
void jq_scratch_free_spare(void);

JQ_END_C
