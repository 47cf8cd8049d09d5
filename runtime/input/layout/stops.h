// The index of *stops*: the bytes at which a string ends or stops being plain. Those are quotes, backslashes, control
// characters and DEL.
//
// Searching for the end of each string in turn would make every field wait for the one before it. With the index, the
// end of a string is the next stop, and text that the layout foresees has a known number of them. So the processor
// works on all the fields of a record at once, and the length of a string costs no branch.
#pragma once

#include "runtime/core/base/base.h"

JQ_BEGIN_C

// Native code may run this far past the last stop before it finds that it has missed.
enum { JQ_SPARE_STOPS = 64 };

// Zero-initialise it. The offsets are followed by JQ_SPARE_STOPS more that are the length of the text.
typedef struct jq_stops {
  uint32_t* offsets;
  size_t capacity;
} jq_stops;

// Replaces the index by that of `text`, after which 64 bytes must be readable. Some of them may be indexed too.
void jq_find_stops(jq_stops* stops, jq_text text);
void jq_stops_free(jq_stops* stops);

JQ_END_C
