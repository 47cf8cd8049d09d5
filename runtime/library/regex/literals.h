// The literal texts that every match of a pattern holds. Looking for them takes linear time, where PCRE2 may take
// quadratic or exponential time to find that a subject without one of them has no match.
//
// They form a sequence of literals and choices. A choice has a sequence for each branch, and a match holds one of
// those.
#pragma once

#include "runtime/core/base/buffer.h"

JQ_BEGIN_C

// Zero-initialise it, and free `texts`.
typedef struct jq_literals {
  jq_buffer texts;   // In the order in which a match holds them, punctuated by bytes that UTF-8 never uses.
  bool ignore_case;  // Of ASCII letters.
  bool has_choices;
} jq_literals;

// Extends the last literal, or begins one after jq_literals_break.
void jq_literals_add(jq_literals* literals, uint32_t code_point);

// Ends the last literal: other text may come between it and the next.
void jq_literals_break(jq_literals* literals);

// Forgets all that was added since `texts` had the length `mark`, and ends the last literal.
void jq_literals_discard(jq_literals* literals, size_t mark);

// Ends a branch of a choice, and begins the next.
void jq_literals_branch(jq_literals* literals);

// Makes a choice of the branches since `mark`. Discards them if one has no literal, as any text satisfies that one.
void jq_literals_end_choice(jq_literals* literals, size_t mark);

// If this is false, no match lies in `text`.
bool jq_literals_may_occur(const jq_literals* literals, jq_text text);

JQ_END_C
