// What `bsearch` shares with `reverse`.
#pragma once

#include "runtime/core/value/value.h"

JQ_BEGIN_C

// jq lets `reverse` and `bsearch` take anything of length 0, such as null, for an empty array. Given a value that is
// not an array, this returns the empty array, or raises the error that jq would.
jq_value jq_as_empty_array(jq_value value);

JQ_END_C
