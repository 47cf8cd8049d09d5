// An external sort of rows by their normalised keys. It is stable.
//
// Rows are appended to blocks of memory. Each block is sorted as a *run*, on any thread. A sample of the runs then cuts
// the keys into ranges of about equal size, and each range can be merged on its own. Past the memory limit, the ranges
// are written to a temporary file as one longer run, and in the end the same is done with those runs.
#pragma once

#include "runtime/execution/operators/operator.h"
#include "runtime/execution/operators/sort_key.h"

JQ_BEGIN_C

// It is followed by the key, and from the next multiple of eight bytes by the payload. A key that is cut has
// its value in between, after the size of that.
typedef struct jq_keyed_row {
  uint32_t key_length : 30;
  uint32_t key_end : 2;  // A jq_key_end.
  uint32_t size;         // Of it all.
} jq_keyed_row;

// The payload is what is appended between these two. The second takes the result of the first.
size_t jq_begin_keyed_row(jq_buffer* out, jq_value key, jq_packer* packer);
void jq_end_keyed_row(jq_buffer* out, size_t start);

static inline size_t jq_end_of_key(const jq_keyed_row* row) { return jq_aligned(sizeof *row + row->key_length); }

static inline jq_text jq_payload(const jq_keyed_row* row) {
  size_t start = jq_end_of_key(row);
  if (JQ_UNLIKELY(row->key_end == JQ_KEY_IS_CUT)) start += *(const uint64_t*)((const char*)row + start);
  jq_text payload = {(const char*)row + start, row->size - start};
  return payload;
}

// Sorted rows are scattered in memory, and most are a few cache lines long.
static inline void jq_prefetch_row(const jq_keyed_row* row) {
  for (size_t line = 0; line < 6; line++) __builtin_prefetch((const char*)row + 64 * line);
}

typedef struct jq_sorter jq_sorter;

// With `keeps_ties`, all the rows with one key are in one range.
jq_sorter* jq_sorter_new(jq_query* query, bool keeps_ties);
void jq_sorter_free(jq_sorter* self);

// Adds `count` adjacent rows.
void jq_sorter_add(jq_sorter* self, jq_text rows, size_t count);

// Ends the adding, and returns the number of ranges.
size_t jq_sorter_finish(jq_sorter* self);

typedef struct jq_sorted_range {
  const jq_keyed_row** rows;
  size_t count;
  jq_buffer pointers;  // These two own the memory.
  jq_buffer bytes;
} jq_sorted_range;

// Threads may read at once.
jq_sorted_range jq_sorter_read(const jq_sorter* self, size_t range);
// Whether the rows at `position` and after it have equal keys.
bool jq_key_repeats(const jq_sorter* self, const jq_sorted_range* range, size_t position);

void jq_sorted_range_free(jq_sorted_range* range);

JQ_END_C
