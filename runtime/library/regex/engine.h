// Runs a compiled pattern: on PCRE2's interpreter at first, and as native code once that pays.
#pragma once

#include "runtime/library/regex/cache.h"

JQ_BEGIN_C

typedef enum jq_regex_outcome { JQ_REGEX_FOUND, JQ_REGEX_NOT_FOUND, JQ_REGEX_FAILED } jq_regex_outcome;

// Finds the first match that starts at or after byte `start`, or the longest if `options` ask for it. After
// JQ_REGEX_FOUND, `*bounds` gives the start and the end of the match and then of each group (PCRE2_UNSET if it took no
// part), until this thread next calls. JQ_REGEX_FAILED has raised.
//
// With JQ_REGEX_TEST_ONLY the bounds mean nothing.
//
// A search from 0 begins a series, and the others go on with it in the same subject. In a speculative run the series
// has a budget (see budget.h), and the run is abandoned past it.
jq_regex_outcome jq_regex_find(jq_regex* regex, jq_text subject, size_t start, unsigned options, const size_t** bounds);

// How many patterns all threads together have compiled to native code.
size_t jq_regex_native_count(void);

// The offset after the character at `offset`. At the end of the subject, that is one more than its length.
size_t jq_regex_step(jq_text subject, size_t offset);

JQ_END_C
