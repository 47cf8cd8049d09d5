// Splitting a string at a separator.
#pragma once

#include "runtime/core/value/value.h"

JQ_BEGIN_C

// Both must be strings. An empty separator gives the characters, and an empty string gives no pieces.
jq_value jq_string_split(jq_value string, jq_value separator);

JQ_END_C
