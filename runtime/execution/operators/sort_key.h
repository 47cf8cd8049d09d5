// Normalised keys: bytes whose order under memcmp is jq's order of the values. No key is the start of another.
//
// In jq two literals compare as decimals, but a computed number equals all the literals that round to it, which no
// order of bytes can express. So the bytes end at the double of a number from 2^53 on, and values must decide among the
// keys that share them. A smaller literal with more digits than its double shows is followed by them, and there a
// computed number equals only the shortest.
#pragma once

#include "runtime/core/base/buffer.h"
#include "runtime/core/value/value.h"

JQ_BEGIN_C

typedef enum jq_key_end {
  JQ_KEY_IS_WHOLE,
  JQ_KEY_ENDS_AT_NAN,  // Nothing after one counts, and the key equals no other.
  JQ_KEY_IS_CUT,       // At a large number.
} jq_key_end;

// Appends the bytes for a result of jq_op_sort_key.
jq_key_end jq_normalise_key(jq_buffer* out, jq_value key);

JQ_END_C
