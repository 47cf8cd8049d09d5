// Remembers which keys have followed which, since most objects look like earlier ones.
//
// The shapes form a tree. A path from a root spells the keys of an object, none of them repeated. So when a key's text
// matches the shape that is expected, one comparison has checked its syntax, its colon and that it is new.
#pragma once

#include "runtime/core/base/bytes.h"
#include "runtime/core/value/view.h"

enum { JQ_SHAPE_TEXT = 2 * JQ_LANES };

typedef struct jq_shape jq_shape;

// What is expected after a key.
typedef struct jq_successors {
  jq_shape* next;   // The key after it.
  jq_shape* inner;  // The first key of an object in its value.
} jq_successors;

struct jq_shape {
  jq_successors successors;
  jq_lanes text[2];   // From the opening quote to the colon.
  uint32_t compared;  // A bit for each byte of `text` that counts.
  uint32_t fingerprint;
  uint32_t printed_length;
  jq_shape* other;  // Another key that has been seen in this place, or NULL.
};

typedef struct jq_shapes {
  jq_successors record;  // Stands before each record.
  jq_successors lost;    // Follows a key that has no shape, and the later keys of its object.
  jq_shape none;         // Matches nothing. It is a successor until a key has been seen in that place.
  jq_shape* pool;
  size_t used;
  size_t refusals;
} jq_shapes;

// With its quotes and colon.
static inline uint32_t jq_printed_key_length(uint32_t fingerprint) {
  return jq_key_length((jq_node){0, fingerprint}) + strlen("\"\":");
}

// `shapes` must then stay where it is.
void jq_shapes_init(jq_shapes* shapes);
void jq_shapes_free(jq_shapes* shapes);

// Starts afresh if the pool has been full for long, as the input may have changed. No shape may be in use.
void jq_shapes_renew(jq_shapes* shapes);

// Adds a shape to those at `*place`, and returns it, or NULL if there is no room. `text` is padded.
jq_shape* jq_shapes_learn(jq_shapes* shapes, jq_shape** place, jq_text text, uint32_t fingerprint);

JQ_ALWAYS_INLINE uint32_t jq_shape_equal_bits(const jq_shape* shape, const char* text, size_t half) {
  return jq_lane_bits(jq_load_lanes(text + half * JQ_LANES) == shape->text[half]) << half * JQ_LANES;
}

// The one among `shape` and its others that padded `text` starts with, or NULL.
JQ_ALWAYS_INLINE jq_shape* jq_shape_match(jq_shape* shape, const char* text) {
  __builtin_assume(shape);
  if (JQ_LIKELY(!(shape->compared & ~jq_shape_equal_bits(shape, text, 0)))) return shape;
  text = jq_opaque(text);
  while (shape && (shape->compared & ~(jq_shape_equal_bits(shape, text, 0) | jq_shape_equal_bits(shape, text, 1)))) {
    shape = shape->other;
  }
  return shape;
}
