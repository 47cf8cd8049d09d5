#include "runtime/execution/threads/condense.h"

#include "runtime/core/base/memory.h"
#include "runtime/execution/loop/entries.h"

static bool is_covered(const jq_chunk* chunk) {
  const jq_entry* entry = (const jq_entry*)chunk->entries.bytes;
  if (chunk->entries.length == 0 || jq_entry_length(entry) != chunk->entries.length || entry->start > 0) return false;
  bool ends_line = chunk->lines.tail == 0 && chunk->lines.line_feeds > 0;
  // To a reader of raw lines, blank ones are records too.
  return ends_line && (entry->end == chunk->text.length ||
                       (entry->end + 1 == chunk->text.length && chunk->text.bytes[entry->end - 1] != '\n'));
}

// Gives `buffer` memory of just the size that it needs.
static void shrink(jq_buffer* buffer, size_t capacity) {
  buffer->bytes = jq_reallocate(buffer->bytes, buffer->capacity, capacity);
  buffer->capacity = capacity;
}

size_t jq_condense(jq_job* job) {
  jq_chunk* chunk = &job->input.chunk;
  if (!is_covered(chunk)) return 0;
  size_t length = chunk->lines.line_feeds;
  chunk->dropped_bytes = chunk->text.length - length;
  shrink(&chunk->text, length + JQ_CHUNK_PADDING + 1);
  chunk->text.length = length;
  memset(chunk->text.bytes, '\n', length);
  jq_pad_text(&chunk->text);
  shrink(&chunk->entries, chunk->entries.length);
  *(jq_entry*)chunk->entries.bytes = (jq_entry){0, length, ((jq_entry*)chunk->entries.bytes)->records,
                                                .size = ((jq_entry*)chunk->entries.bytes)->size};
  return job->condensed_size = sizeof *job + chunk->text.capacity + chunk->entries.capacity;
}
