// Positions in strings, counted in characters.
//
// Text that is not ASCII has to be walked. Each thread remembers how far it got in the last few long strings, so that
// a run of slices at nearby offsets takes linear time in all.
#pragma once

#include "runtime/core/value/value.h"

JQ_BEGIN_C

size_t jq_character_count(jq_value string);

// The characters from `start` up to `end`, which must be in order. Either may lie past the last, but not past
// the length in bytes.
jq_value jq_character_slice(jq_value string, size_t start, size_t end);

// Releases the strings that this thread remembers.
void jq_forget_characters(void);

JQ_END_C
