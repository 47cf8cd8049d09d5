// The validating walk: checks the grammar of a record's tokens, piece after piece, and writes its tape.
#pragma once

#include "runtime/json/pieces.h"
#include "runtime/json/shapes.h"
#include "runtime/value/view.h"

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
  jq_shape** expected;  // In a sequel: the place of the shapes that the next key may have.

  // The next of each in the piece, or its end. Strings before both need no second look.
  uint32_t next_backslash;
  uint32_t next_delete;
} jq_walk;

void jq_walk_init(jq_walk* walk);
void jq_walk_free(jq_walk* walk);

// Call it when `piece` has changed. Returns false if the record has outgrown what a tape can describe.
bool jq_walk_enter_piece(jq_walk* walk);

// Returns true at the end of a record. Otherwise `token` is the first that does not fit: if that is the piece's last,
// the walk can go on in the next piece.
bool jq_walk_on(jq_walk* walk);

// Forgets the record in progress.
void jq_walk_abandon(jq_walk* walk);
