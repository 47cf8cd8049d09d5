// Compiles a pattern for PCRE2.
#pragma once

#include "runtime/library/regex/pcre.h"
#include "runtime/library/regex/translate.h"

JQ_BEGIN_C

// A variant is the options that affect compiling, and these.
enum {
  JQ_REGEX_FOR_ASCII = 1 << 9,  // It is right only for subjects that are ASCII.
  JQ_REGEX_METERED = 1 << 10,   // It calls out before each item, so that its steps can be counted.
};

typedef struct jq_regex {
  void* code;       // NULL if the pattern is invalid.
  char error[128];  // Why it is invalid.
  uint32_t group_count;
  jq_text* names;  // As in jq_translation.
  bool is_wide;    // See pcre.h.
  bool has_names;
  bool has_calls;
  bool is_anchored;         // A match can start only where the search does.
  uint32_t shortest_match;  // No shorter text has a match.
  uint32_t longest_run;     // As in jq_translation.
  jq_literals literals;
  size_t literals_worthwhile_from;  // The least length of text in which to look for them before running the pattern.
  struct jq_regex*
      finder;  // If set, a variant with JQ_REGEX_STARTS_ONLY, which is much the faster to find where a match is.
  struct jq_regex* metered;  // See jq_regex_metered.

  // Kept by engine.c.
  enum { JQ_REGEX_INTERPRETED, JQ_REGEX_NATIVE, JQ_REGEX_NEVER_NATIVE } tier;
  size_t work;

  uint32_t variant;
  size_t source_length;
  char source[];
} jq_regex;

// There is a result to free even if the pattern is invalid.
jq_regex* jq_regex_compile(jq_text source, uint32_t variant);
void jq_regex_free(jq_regex* regex);

// The metered variant of `regex`, which owns it, or NULL if it can have none.
jq_regex* jq_regex_metered(jq_regex* regex);

JQ_END_C
