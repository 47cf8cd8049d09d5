#include "runtime/input/layout/text_index.h"

#include <pthread.h>
#include <string.h>

#include "runtime/core/base/memory.h"
#include "runtime/core/processor/kernels.h"
#include "runtime/core/processor/simd.h"

enum { SLICE = JQ_MOST_INDEXED_BLOCKS * JQ_STOP_BLOCK, LONGEST_CHARACTER = 4 };

static jq_indexer indexer;

static void prepare(void) { indexer = jq_prepare_indexer(); }

// Going by slices, the index needs room only for the stops that there are.
static void make_room_for_slice(jq_text_index* index, jq_index_pass* pass) {
  size_t count = index->stops ? pass->stops_end - index->stops : 0;
  size_t needed = count + SLICE + JQ_STOP_BLOCK + JQ_SPARE_STOPS;
  if (index->capacity >= needed) return;
  // Each queued chunk has an index, so it is best allocated once, for as many stops as a log usually has.
  size_t usual = index->text.length / 4 + SLICE, capacity = needed + needed / 2;
  if (capacity < usual) capacity = usual;
  index->stops = jq_reallocate(index->stops, index->capacity * sizeof(uint32_t), capacity * sizeof(uint32_t));
  index->capacity = capacity;
  pass->stops_end = index->stops + count;
}

// Validates a slice while it is in the nearest cache, with the rest of its last character. `*checked` is where the
// latest such check has ended.
static bool validate_slice(jq_text text, size_t start, size_t end, size_t* checked) {
  size_t farthest = end + LONGEST_CHARACTER - 1;
  while (end < text.length && end < farthest && (text.bytes[end] & 0xC0) == 0x80) end++;
  if (start < *checked) start = *checked;
  *checked = end;
  return jq_validate_utf8((jq_text){text.bytes + start, end - start});
}

void jq_index_text(jq_text_index* index, jq_text text) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, prepare);
  index->text = text;
  index->is_utf8 = true;
  while (text.length > 0 && text.bytes[text.length - 1] & 0x80) text.length--;

  jq_index_pass pass = {index->stops};
  size_t whole = text.length - text.length % JQ_STOP_BLOCK, checked = 0;
  for (size_t start = 0; start < whole; start += SLICE) {
    make_room_for_slice(index, &pass);
    size_t end = whole - start < SLICE ? whole : start + SLICE;
    if (!indexer(&pass, text.bytes + start, (end - start) / JQ_STOP_BLOCK, start))
      index->is_utf8 &= validate_slice(text, start, end, &checked);
  }

  make_room_for_slice(index, &pass);
  if (whole < text.length) {
    char last[JQ_STOP_BLOCK];
    memset(last, ' ', sizeof last);
    memcpy(last, text.bytes + whole, text.length - whole);
    if (!indexer(&pass, last, 1, whole)) index->is_utf8 &= validate_slice(text, whole, text.length, &checked);
  }

  index->line_feeds = pass.line_feeds;
  for (size_t i = 0; i < JQ_SPARE_STOPS; i++) pass.stops_end[i] = index->text.length;
}

void jq_text_index_free(jq_text_index* index) { jq_free(index->stops, index->capacity * sizeof(uint32_t)); }
