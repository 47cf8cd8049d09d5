// Finding text in text, and elements in arrays.
#pragma once

#include "runtime/value/value.h"

JQ_BEGIN_C

// For builtins that jq applies to anything of length 0 as to an empty array: given a value that is not an array,
// returns the empty array, or raises what measuring and then indexing it would.
jq_value jq_as_empty_array(jq_value value);

JQ_END_C
