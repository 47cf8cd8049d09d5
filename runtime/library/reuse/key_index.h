// A map from the hashes of keys to the positions that have them, which is learned from the first position on.
//
// It is held in the block of a string, so that it is counted and freed like any value. No program sees it.
#pragma once

#include "runtime/core/value/value.h"

JQ_BEGIN_C

// The block of a string holds under 4 GiB.
enum { JQ_MOST_INDEXED_KEYS = 1 << 27 };

// An index for up to `size` positions, of which none is known yet.
jq_value jq_key_index_new(uint32_t size);

// Notes the key at `position`, unless that is known. Unknown positions before it are taken to have none.
void jq_key_index_learn(jq_value handle, uint32_t position, jq_value key);

// The first position after a known `position` that is unknown, or whose key may equal `wanted`.
uint32_t jq_key_index_find_after(jq_value handle, uint32_t position, jq_value wanted);

// How many positions all its searches have skipped.
uint64_t jq_key_index_skipped(jq_value handle);

// Starts to fetch from memory what a search for `wanted` will read first, if the index is too large for the cache.
void jq_key_index_prefetch(jq_value handle, jq_value wanted);

JQ_END_C
