// Rewrites a pattern from jq's dialect, Oniguruma's "Perl NG", into PCRE2's.
#pragma once

#include "runtime/library/regex/translation.h"

JQ_BEGIN_C

// `source` is UTF-8, and `options` a set of jq_regex_option. With `ascii_subject` the result is faster, and is right
// only for subjects that are ASCII. PCRE2 may yet refuse a translation. Free the result, even after an error.
jq_translation jq_regex_translate(jq_text source, unsigned options, bool ascii_subject);
void jq_translation_free(jq_translation* translation);

JQ_END_C
