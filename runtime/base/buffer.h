// A growing run of bytes.
#pragma once

#include <string.h>

#include "runtime/base/base.h"

JQ_BEGIN_C

// Zero-initialise it. `bytes` comes from jq_allocate.
typedef struct jq_buffer {
  char* bytes;
  size_t length;
  size_t capacity;
  // If set, it is called before a large buffer grows, and may write the content out and empty the buffer.
  void (*drain)(struct jq_buffer* buffer);
} jq_buffer;

void jq_buffer_grow(jq_buffer* buffer, size_t extra);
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

// An empty buffer that reuses the memory of this thread's last one. End it with jq_scratch_discard.
jq_buffer jq_scratch(void);
void jq_scratch_discard(jq_buffer* scratch);

// For a thread that is about to end.
void jq_scratch_free_spare(void);

JQ_END_C
