// The options of a pattern, and what translating it gives.
#pragma once

#include "runtime/library/regex/literals.h"

JQ_BEGIN_C

typedef enum jq_regex_option {
  JQ_REGEX_IGNORE_CASE = 1 << 0,
  JQ_REGEX_EXTENDED = 1 << 1,
  JQ_REGEX_DOT_ALL = 1 << 2,
  JQ_REGEX_LONGEST = 1 << 3,
  JQ_REGEX_SKIP_EMPTY = 1 << 4,
  JQ_REGEX_GLOBAL = 1 << 5,
  JQ_REGEX_TEST_ONLY = 1 << 6,  // Only whether there is a match matters, and not its bounds.
  // The translation need only match at the same starting positions. It has no groups, and may reorder alternatives.
  JQ_REGEX_STARTS_ONLY = 1 << 7,
  JQ_REGEX_ALWAYS_LARGE = 1 << 8,  // For tests: any alternatives are a huge list, and the pattern is wide.
} jq_regex_option;

typedef struct jq_translation {
  jq_buffer pattern;  // For PCRE2. Its groups have the numbers of the source's, and no names.
  jq_text* names;     // For each group, a part of the source, which is empty if the group has no name.
  uint32_t group_count;
  jq_literals literals;
  uint32_t longest_run;  // The largest count of a repetition, or UINT32_MAX if one has no limit.
  bool repeats_group;    // More than once.
  bool has_calls;
  bool has_tangled_list;   // A huge one, which the order of its alternatives or its groups keep from being a trie.
  bool needs_exact_match;  // Whether JQ_REGEX_STARTS_ONLY would be wrong, as with an atomic group or a reference.
  bool moves_start;        // Whether it has a `\K`.
  bool needs_utf;          // Whether `pattern` must be compiled with PCRE2_UTF.
  const char* error;       // Why the source is invalid, or NULL.
} jq_translation;

JQ_END_C
