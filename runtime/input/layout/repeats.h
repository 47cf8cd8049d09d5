// Making sure that the kept members of an object have different keys, where the layout does not show it.
//
// `members` are pairs of nodes, whose offsets count from `text`.
#pragma once

#include "runtime/input/layout/matcher.h"

// For an object of up to JQ_VIEW_SCAN_LIMIT members.
bool jq_repeats_key(const char* text, const jq_node* members, size_t size);

// For a larger one: moves the members to where their index can follow them, and writes it. Returns their new place, or
// NULL for a miss.
jq_node* jq_index_members(jq_matcher* matcher, jq_node* members, size_t size);
