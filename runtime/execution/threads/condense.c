#include "runtime/execution/threads/condense.h"

#include "runtime/core/base/memory.h"
#include "runtime/execution/loop/entries.h"

// What stands for each line. A place at the end of one can still be told from that at the start of the next.
static const char line[] = {' ', '\n'};

static jq_entry* entry_at(const jq_chunk* chunk, size_t offset) { return (jq_entry*)(chunk->entries.bytes + offset); }

// Whether its entries leave no gap, and each ends next to a line feed.
static bool is_covered(const jq_chunk* chunk) {
  const char* text = chunk->text.bytes;
  size_t end = 0;
  for (size_t at = 0; at < chunk->entries.length; at += jq_entry_length(entry_at(chunk, at))) {
    if (entry_at(chunk, at)->start != end) return false;
    end = entry_at(chunk, at)->end;
    if (text[end] != '\n' && text[end - 1] != '\n') return false;
  }
  // To a reader of raw lines, blank ones are records too.
  return end > 0 && chunk->lines.tail == 0 &&
         (end == chunk->text.length || (end + 1 == chunk->text.length && text[end - 1] != '\n'));
}

// Gives the entries their places in the condensed text.
static void move_entries(jq_chunk* chunk) {
  size_t line_feeds = 0, start = 0;
  for (size_t at = 0; at < chunk->entries.length; at += jq_entry_length(entry_at(chunk, at))) {
    jq_entry* entry = entry_at(chunk, at);
    line_feeds += jq_count_line_feeds((jq_text){chunk->text.bytes + entry->start, entry->end - entry->start});
    entry->start = start;
    entry->end = start = sizeof line * line_feeds + (chunk->text.bytes[entry->end - 1] != '\n');
  }
}

// Gives `buffer` memory of just the size that it needs.
static void shrink(jq_buffer* buffer, size_t capacity) {
  buffer->bytes = jq_reallocate(buffer->bytes, buffer->capacity, capacity);
  buffer->capacity = capacity;
}

size_t jq_condense(jq_job* job) {
  jq_chunk* chunk = &job->input.chunk;
  size_t length = sizeof line * chunk->lines.line_feeds;
  if (length > chunk->text.length || !is_covered(chunk)) return 0;
  move_entries(chunk);
  jq_text_index_free(&chunk->index);
  chunk->index = (jq_text_index){0};
  chunk->dropped_bytes = chunk->text.length - length;
  shrink(&chunk->text, length + JQ_CHUNK_PADDING + 1);
  chunk->text.length = length;
  for (size_t at = 0; at < length; at += sizeof line) memcpy(chunk->text.bytes + at, line, sizeof line);
  jq_pad_text(&chunk->text);
  shrink(&chunk->entries, chunk->entries.length);
  return job->condensed_size = sizeof *job + chunk->text.capacity + chunk->entries.capacity;
}
