// The bounded pool of shapes.
#include "runtime/core/json/shapes.h"

#include <stdlib.h>

#include "runtime/core/base/memory.h"

enum { POOL_SIZE = 1024, MOST_OTHERS = 6, PATIENCE = 64 * POOL_SIZE };

static jq_successors unknown_successors(jq_shapes* shapes) { return (jq_successors){&shapes->none, &shapes->none}; }

static void forget(jq_shapes* shapes) {
  shapes->record = shapes->lost = unknown_successors(shapes);
  shapes->used = shapes->refusals = 0;
}

void jq_shapes_init(jq_shapes* shapes) {
  // A valid piece has no NUL after a quote.
  shapes->none = (jq_shape){.text = {{'"'}}, .compared = UINT32_MAX};
  shapes->pool = jq_require_memory(malloc(POOL_SIZE * sizeof(jq_shape)));
  forget(shapes);
}

void jq_shapes_free(jq_shapes* shapes) { free(shapes->pool); }

void jq_shapes_renew(jq_shapes* shapes) {
  if (shapes->refusals > PATIENCE) forget(shapes);
}

jq_shape* jq_shapes_learn(jq_shapes* shapes, jq_shape** place, jq_text text, uint32_t fingerprint) {
  if (text.length > JQ_SHAPE_TEXT) return NULL;
  size_t others = 0;
  for (; *place && *place != &shapes->none; place = &(*place)->other) others++;
  if (others > MOST_OTHERS || shapes->used == POOL_SIZE) {
    shapes->refusals++;
    return NULL;
  }
  // With no line feed in it, a match cannot run past the end of a piece.
  if (memchr(text.bytes, '\n', text.length)) return NULL;
  *place = &shapes->pool[shapes->used++];
  **place = (jq_shape){.successors = unknown_successors(shapes),
                       .text = {jq_load_lanes(text.bytes), jq_load_lanes(text.bytes + JQ_LANES)},
                       .compared = UINT32_MAX >> (JQ_SHAPE_TEXT - text.length),
                       .fingerprint = fingerprint,
                       .printed_length = jq_printed_key_length(fingerprint)};
  return *place;
}
