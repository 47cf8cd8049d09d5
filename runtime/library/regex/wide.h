// Text as PCRE2 takes it for a wide pattern: a 32-bit code unit for each character.
#pragma once

#include "runtime/core/base/base.h"

JQ_BEGIN_C

// Zero-initialise it.
typedef struct jq_wide_text {
  uint32_t* characters;
  uint32_t* offsets;  // Of each character in the UTF-8, and then of its end.
  size_t length;
  size_t capacity;
} jq_wide_text;

// Replaces the content with that of `text`, which is UTF-8.
void jq_wide_text_set(jq_wide_text* wide, jq_text text);
void jq_wide_text_free(jq_wide_text* wide);

// The index of the character that starts at byte `offset`.
size_t jq_wide_text_index(const jq_wide_text* wide, size_t offset);

JQ_END_C
