#include "runtime/core/base/buffer.h"

#include "runtime/core/base/memory.h"

enum { SMALLEST_BUFFER = 256, LARGE_BUFFER = 1 << 20, LARGEST_SPARE = 1 << 20 };

static __thread jq_buffer spare;

void jq_buffer_grow(jq_buffer* buffer, size_t extra) {
  if (buffer->drain && buffer->length >= LARGE_BUFFER) {
    buffer->drain(buffer);
    if (buffer->capacity - buffer->length > extra) return;
  }
  size_t capacity = buffer->capacity < SMALLEST_BUFFER ? SMALLEST_BUFFER : 2 * buffer->capacity;
  if (capacity <= buffer->length + extra) capacity = buffer->length + extra + 1;
  buffer->bytes = jq_reallocate(buffer->bytes, buffer->capacity, capacity);
  buffer->capacity = capacity;
}

void jq_buffer_free(jq_buffer* buffer) {
  jq_free(buffer->bytes, buffer->capacity);
  *buffer = (jq_buffer){0};
}

jq_buffer jq_scratch(void) {
  jq_buffer scratch = {spare.bytes, 0, spare.capacity};
  spare = (jq_buffer){0};
  if (JQ_UNLIKELY(!scratch.bytes)) jq_buffer_grow(&scratch, 0);
  return scratch;
}

void jq_scratch_discard(jq_buffer* scratch) {
  if (spare.bytes || scratch->capacity > LARGEST_SPARE) {
    jq_buffer_free(scratch);
  } else {
    spare = *scratch;
  }
  *scratch = (jq_buffer){0};
}

void jq_scratch_free_spare(void) { jq_buffer_free(&spare); }
