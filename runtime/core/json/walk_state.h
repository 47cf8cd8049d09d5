// What the validating walk keeps between tokens, pieces and records.
#pragma once

#include "runtime/core/json/pieces.h"
#include "runtime/core/json/shapes.h"
#include "runtime/core/value/view.h"

// What the next token must be.
typedef enum jq_walk_state {
  JQ_AT_VALUE,
  JQ_AT_FIRST_KEY,  // Or the end of the object.
  JQ_AT_KEY,
  JQ_AT_COLON,
  JQ_AT_FIRST_ELEMENT,  // Or the end of the array.
  JQ_AFTER_VALUE,
} jq_walk_state;

typedef struct jq_walk {
  jq_piece piece;
  const uint32_t* token;
  jq_walk_state state;

  // The offsets in nodes count from these. The caller sets them between records.
  const char* text_origin;
  uint32_t piece_offset;  // Of the piece's first byte. It wraps around if that is before the origin.
  size_t tape_origin;
  jq_tape tape;

  jq_node root;
  uint32_t end;  // In the piece: just past the record.

  // A frame for the record, then one for each open container, followed by its children so far.
  jq_tape stack;
  size_t frame;  // Where the innermost starts.
  uint32_t nesting;
  uint32_t printed;  // Grows by the length of what `jq -c` would copy from the text, and less where it would not.

  jq_shapes shapes;
  jq_shape** expected;  // In a jq_successors: the place of the shapes that the next key may have.

  // The next of each in the piece, or its end. Strings before both need no second look.
  uint32_t next_backslash;
  uint32_t next_delete;
} jq_walk;
