// Each thread's compiled patterns.
#pragma once

#include "runtime/core/value/value.h"
#include "runtime/library/regex/compile.h"

JQ_BEGIN_C

// `pattern` is a string. The result is valid until this thread next calls. If the pattern is invalid, raises and
// returns NULL.
jq_regex* jq_regex_lookup(jq_value pattern, unsigned options, bool ascii_subject);

JQ_END_C
