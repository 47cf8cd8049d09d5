// Each thread's compiled patterns.
#pragma once

#include "runtime/core/value/value.h"
#include "runtime/library/regex/pcre.h"
#include "runtime/library/regex/translate.h"

JQ_BEGIN_C

// A pattern, compiled for one set of options and for either ASCII subjects or all.
typedef struct jq_regex {
  pcre2_code* code;
  uint32_t group_count;
  jq_text* names;  // As in jq_translation.
  bool has_names;
  bool has_calls;
  uint32_t shortest_match;  // No shorter text has a match.
  jq_literals literals;
  size_t literals_worthwhile_from;  // The least length of text in which to look for them before running the pattern.

  // Kept by engine.c.
  enum { JQ_REGEX_INTERPRETED, JQ_REGEX_NATIVE, JQ_REGEX_NEVER_NATIVE } tier;
  size_t work;

  uint32_t variant;
  size_t source_length;
  char source[];
} jq_regex;

// `pattern` is a string. The result is valid until this thread next calls. If the pattern is invalid, raises and
// returns NULL.
jq_regex* jq_regex_lookup(jq_value pattern, unsigned options, bool ascii_subject);

JQ_END_C
