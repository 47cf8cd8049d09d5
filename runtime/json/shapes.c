// The bounded pool of shapes.
#include "runtime/json/shapes.h"

#include <stdlib.h>

#include "runtime/value/memory.h"

enum { POOL_SIZE = 1024, MOST_OTHERS = 6, PATIENCE = 64 * POOL_SIZE };

void jq_shapes_init(jq_shapes* shapes) {
  *shapes = (jq_shapes){.pool = jq_require_memory(aligned_alloc(sizeof(jq_shape), POOL_SIZE * sizeof(jq_shape)))};
}

void jq_shapes_free(jq_shapes* shapes) { free(shapes->pool); }

void jq_shapes_renew(jq_shapes* shapes) {
  if (shapes->refusals > PATIENCE) *shapes = (jq_shapes){.pool = shapes->pool};
}

jq_shape* jq_shapes_learn(jq_shapes* shapes, jq_shape** place, jq_text text, uint32_t fingerprint) {
  if (text.length > JQ_SHAPE_TEXT) return NULL;
  size_t others = 0;
  for (; *place; place = &(*place)->other) others++;
  if (others > MOST_OTHERS || shapes->used == POOL_SIZE) {
    shapes->refusals++;
    return NULL;
  }
  // With no line feed in it, a match cannot run past the end of a piece.
  if (memchr(text.bytes, '\n', text.length)) return NULL;
  uint32_t compared = UINT32_MAX >> (JQ_SHAPE_TEXT - text.length);
  *place = &shapes->pool[shapes->used++];
  **place = (jq_shape){.text = {jq_load_lanes(text.bytes), jq_load_lanes(text.bytes + JQ_LANES)},
                       .compared = {compared, compared >> JQ_LANES},
                       .fingerprint = fingerprint};
  return *place;
}
