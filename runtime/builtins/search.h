// Finding text in text, and elements in arrays.
#pragma once

#include "runtime/value/value.h"

JQ_BEGIN_C

#define JQ_NOT_FOUND SIZE_MAX

// The offset of the first `needle` at or after `start`, or JQ_NOT_FOUND. `start` must not be past the end.
size_t jq_text_find(jq_text text, size_t start, jq_text needle);

// Every position at which the elements of `needle` occur in a row in `array`. Both must be arrays.
jq_value jq_array_indices(jq_value array, jq_value needle);

// For builtins that jq applies to anything of length 0 as to an empty array: given a value that is not an array,
// returns the empty array, or raises what measuring and then indexing it would.
jq_value jq_as_empty_array(jq_value value);

JQ_END_C
