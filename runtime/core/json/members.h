// The walk's rare work on objects: keys with escapes, repeated keys, and the index of a large one.
//
// `members` are pairs of nodes on the walk's stack.
#pragma once

#include "runtime/core/json/walk_state.h"

// Puts the bytes of a validated spelling on the tape, and returns the node of that key.
jq_node jq_decode_key(jq_walk* walk, jq_text spelling);

// Appends the members to the tape, and their index if they need one. A repeated key keeps its first place and its last
// value. Returns how many members that leaves.
uint32_t jq_append_members(jq_walk* walk, const jq_node* members, uint32_t count);
