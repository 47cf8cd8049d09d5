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

// Sorts entries by their ranks alone, stably. `spare` has room for as many.
void jq_sort_by_rank(jq_ranked* entries, size_t count, jq_ranked* spare);

// The bits of a double that is no NaN, changed so that they order as unsigned integers.
uint64_t jq_number_rank(double number);

// Consumes an array of results of jq_op_sort_key, and makes them comparable with each other.
jq_value jq_comparable_keys(jq_value keys);

// As jq_compare, for two results of jq_op_sort_key.
int jq_compare_sort_keys(jq_value a, jq_value b);

JQ_END_C
