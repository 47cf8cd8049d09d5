// Entries: what a fragment has made in advance of stretches of one chunk.
//
// An entry is a shortcut, and nothing more: a reader that finds itself at its start may go straight to its end, and
// take its results. Wherever there is none, the reader goes on as it always does. So whatever is unusual, such as an
// error or the first bad byte, simply gets no entry, and happens in its proper place and order.
#pragma once

#include "runtime/core/base/buffer.h"

JQ_BEGIN_C

// It is followed by `size` bytes, and padding up to a multiple of eight. Entries are in order, and do not overlap.
typedef struct jq_entry {
  uint32_t start;  // Offsets in the chunk, between records.
  uint32_t end;
  uint32_t records;
  uint32_t rows;  // For a Stream, all from the last record. For a Scan the contents are a partial instead.
  uint32_t size;
  bool follows_word;  // As in jq_cursor, at the end.

} jq_entry;

// The entries that have not been passed.
typedef struct jq_entries {
  const char* next;
  const char* end;
  size_t origin;  // Where their chunk starts in the reader's text.
} jq_entries;

static inline size_t jq_entry_length(const jq_entry* entry) {
  return sizeof *entry + (((size_t)entry->size + 7) & ~(size_t)7);
}
static inline const char* jq_entry_contents(const jq_entry* entry) { return (const char*)(entry + 1); }

// The entry that starts at `offset` of the reader's text, or NULL. It is passed, as are any before it.
static inline const jq_entry* jq_take_entry(jq_entries* entries, size_t offset) {
  while (entries->next != entries->end) {
    const jq_entry* entry = (const jq_entry*)entries->next;
    if (entries->origin + entry->start > offset) break;
    entries->next += jq_entry_length(entry);
    if (entries->origin + entry->start == offset) return entry;
  }
  return NULL;
}

JQ_END_C
