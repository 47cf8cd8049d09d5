// Positions in strings, counted in characters.
//
// Text that is not ASCII has to be walked. Each thread remembers how far it got in the last few long strings, so that
// a run of slices at nearby offsets takes linear time in all.
#pragma once

#include "runtime/value/value.h"

JQ_BEGIN_C

size_t jq_character_count(jq_value string);

// The byte offset of character number `position`, or the length in bytes if there are no more characters than that.
size_t jq_character_offset(jq_value string, size_t position);

// Releases the strings that this thread remembers.
void jq_forget_characters(void);

JQ_END_C
