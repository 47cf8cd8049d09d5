// Normalised keys: bytes whose order under memcmp is jq's order of the values. No key is the start of another.
//
// A number is its double. A literal with more digits than that shows is followed by them, so that literals compare as
// decimals. In jq a computed number equals all the literals that round to it, which no order can express; here it
// equals the shortest.
#pragma once

#include "runtime/core/base/buffer.h"
#include "runtime/core/value/value.h"

JQ_BEGIN_C

// Appends the bytes for a result of jq_op_sort_key. A NaN ends them, since nothing after one counts, and such a key
// equals no other: then it returns false.
bool jq_normalise_key(jq_buffer* out, jq_value key);

JQ_END_C
