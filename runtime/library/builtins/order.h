// A stable sort of positions by their keys, in jq's order.
#pragma once

#include "runtime/core/value/value.h"

JQ_BEGIN_C

// One key, in its sorted place.
typedef struct jq_ranked {
  uint64_t rank;  // Working space of the sort.
  uint32_t position;
  bool repeats;  // Whether the key compares equal to the one before it.
} jq_ranked;

// Fills the first `count` of `order` with the positions of `keys`, least key first. `order` must have room for twice
// as many.
void jq_order_keys(const jq_value* keys, uint32_t count, jq_ranked* order);

JQ_END_C
