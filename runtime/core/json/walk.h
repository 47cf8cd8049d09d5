// The validating walk: checks the grammar of a record's tokens, piece after piece, and writes its tape.
#pragma once

#include "runtime/core/json/walk_state.h"

void jq_walk_init(jq_walk* walk);
void jq_walk_free(jq_walk* walk);

// Call it when `piece` has changed. Returns false if the record has outgrown what a tape can describe.
bool jq_walk_enter_piece(jq_walk* walk);

// Returns true at the end of a record. Otherwise `token` is the first that does not fit: if that is the piece's last,
// the walk can go on in the next piece.
bool jq_walk_on(jq_walk* walk);

// Forgets the record in progress.
void jq_walk_abandon(jq_walk* walk);
