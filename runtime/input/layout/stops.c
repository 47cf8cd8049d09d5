#include "runtime/input/layout/stops.h"

#include <pthread.h>

#include "runtime/core/base/memory.h"
#include "runtime/core/processor/kernels.h"

enum { SLICE = 16 << 10 };

static jq_stop_indexer indexer;

static void prepare(void) { indexer = jq_prepare_stop_indexer(); }

void jq_find_stops(jq_stops* stops, jq_text text) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, prepare);
  // Going by slices, the index needs room only for the stops that there are.
  size_t count = 0, start = 0;
  do {
    size_t needed = count + SLICE + JQ_STOP_BLOCK + JQ_SPARE_STOPS,
           end = start + SLICE < text.length ? start + SLICE : text.length;
    if (stops->capacity < needed) {
      stops->offsets = jq_reallocate(stops->offsets, stops->capacity * sizeof(uint32_t), 2 * needed * sizeof(uint32_t));
      stops->capacity = 2 * needed;
    }
    count = indexer(text.bytes, start, end, stops->offsets + count) - stops->offsets;
    start = end;
  } while (start < text.length);
  for (size_t i = 0; i < JQ_SPARE_STOPS; i++) stops->offsets[count + i] = text.length;
}

void jq_stops_free(jq_stops* stops) { jq_free(stops->offsets, stops->capacity * sizeof(uint32_t)); }
