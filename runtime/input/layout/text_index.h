// All that must be known of every byte of a text before it is matched, found in one pass: its stops, its line feeds,
// and whether it is UTF-8.
//
// *Stops* are the bytes at which a string ends or stops being plain: quotes, backslashes, control characters and DEL.
// Searching for the end of each string in turn would make every field wait for the one before it. With the index, the
// end of a string is the next stop, and text that the layout foresees has a known number of them. So the processor
// works on all the fields of a record at once, and the length of a string costs no branch.
#pragma once

#include "runtime/core/base/base.h"

JQ_BEGIN_C

// Native code may run this far past the last stop before it finds that it has missed.
enum { JQ_SPARE_STOPS = 64 };

// Zero-initialise it.
typedef struct jq_text_index {
  jq_text text;
  uint32_t* stops;  // Their offsets, followed by JQ_SPARE_STOPS more that are the length of the text.
  size_t capacity;
  size_t line_feeds;
  bool is_utf8;  // But for any bytes at its very end that are not ASCII: a text may end inside a character.
} jq_text_index;

// Replaces the index by that of `text`, which is shorter than 4 GiB.
void jq_index_text(jq_text_index* index, jq_text text);
void jq_text_index_free(jq_text_index* index);

JQ_END_C
