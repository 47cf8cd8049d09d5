// Remembers which keys have followed which, since most objects look like earlier ones.
//
// The shapes form a tree. A path from a root spells the keys of an object, none of them repeated. So when a key's text
// matches the shape that is expected, one comparison has checked its syntax, its colon and that it is new.
#pragma once

#include "runtime/json/bytes.h"

enum { JQ_SHAPE_TEXT = 2 * JQ_LANES };

typedef struct jq_shape jq_shape;

// What is expected after a key.
typedef struct jq_sequel {
  jq_shape* next;   // The key after it.
  jq_shape* inner;  // The first key of an object in its value.
} jq_sequel;

struct jq_shape {
  jq_lanes text[2];  // From the opening quote to the colon.
  jq_sequel sequel;
  jq_shape* other;       // Another key that has been seen in this place.
  uint16_t compared[2];  // A bit for each byte of `text` that counts.
  uint32_t fingerprint;
};

typedef struct jq_shapes {
  jq_sequel record;  // Stands before each record.
  jq_sequel lost;    // Follows a key that has no shape, and the later keys of its object.
  jq_shape* pool;
  size_t used;
  size_t refusals;
} jq_shapes;

void jq_shapes_init(jq_shapes* shapes);
void jq_shapes_free(jq_shapes* shapes);

// Starts afresh if the pool has been full for long, as the input may have changed. No shape may be in use.
void jq_shapes_renew(jq_shapes* shapes);

// Adds a shape to those at `*place`, and returns it, or NULL if there is no room. `text` is padded.
jq_shape* jq_shapes_learn(jq_shapes* shapes, jq_shape** place, jq_text text, uint32_t fingerprint);

JQ_ALWAYS_INLINE bool jq_shape_half_matches(const jq_shape* shape, const char* text, size_t half) {
  unsigned equal = jq_lane_bits(jq_load_lanes(text + half * JQ_LANES) == shape->text[half]);
  return (equal & shape->compared[half]) == shape->compared[half];
}

// The one among `shape` and its others that padded `text` starts with, or NULL.
JQ_ALWAYS_INLINE jq_shape* jq_shape_match(jq_shape* shape, const char* text) {
  for (; JQ_LIKELY(shape); shape = shape->other) {
    if (JQ_LIKELY(jq_shape_half_matches(shape, text, 0)) &&
        (JQ_LIKELY(!shape->compared[1]) || jq_shape_half_matches(shape, text, 1))) {
      break;
    }
  }
  return shape;
}
