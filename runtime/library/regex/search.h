// Steps through the matches of a pattern in a string, as jq's flags direct.
#pragma once

#include "runtime/library/regex/engine.h"

JQ_BEGIN_C

// It owns nothing, but must not be moved, and a thread can have only one under way.
typedef struct jq_search {
  jq_value subject;
  jq_text text;
  bool is_ascii;
  jq_regex* regex;
  unsigned options;
  size_t resume;         // Where the next match may start.
  const size_t* bounds;  // Of the current match, as jq_regex_find gives them.
  bool failed;
} jq_search;

// The part of jq_search_begin that is not inline. Its arguments all fit in registers.
bool jq_search_prepare(jq_search* search, jq_value pattern, jq_value flags);

// Borrows the operands for as long as the search lasts. If one is bad it raises, and the search has failed.
static inline void jq_search_begin(jq_search* search, jq_value subject, jq_value pattern, jq_value flags) {
  search->subject = subject;
  search->resume = 0;
  search->failed = !jq_search_prepare(search, pattern, flags);
}

// Moves to the next match. Returns false when there is none, or the search has failed.
bool jq_search_next(jq_search* search);

// Returns `result`, or releases it and returns jq_failed() if the search has failed.
static inline jq_value jq_search_end(const jq_search* search, jq_value result) {
  if (!search->failed) return result;
  jq_release(result);
  return jq_failed();
}

typedef struct jq_byte_range {
  size_t start;
  size_t end;
} jq_byte_range;

// Where a group of the current match is; 0 is the whole. The start is PCRE2_UNSET if the group took no part.
jq_byte_range jq_search_range(const jq_search* search, uint32_t group);

// The text of a group of the current match, or null.
jq_value jq_search_group(const jq_search* search, uint32_t group);

// The name of a group, counted from 1, or null.
jq_value jq_search_name(const jq_search* search, uint32_t group);

// An object with the text of each named group of the current match. Of groups that share a name, the last counts.
jq_value jq_search_captures(const jq_search* search);

JQ_END_C
