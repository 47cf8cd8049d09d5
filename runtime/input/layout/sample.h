// Picking sample records out of text that has not been validated.
#pragma once

#include "runtime/input/layout/profile.h"

JQ_BEGIN_C

// Adds to the profile up to `most` of the arrays and objects that start in the first `length` bytes of `text`, and
// returns how many. Anything else is passed over. The text starts between records, is UTF-8, and is padded as the
// matcher needs.
size_t jq_sample_records(jq_profile* profile, jq_text text, size_t length, jq_separation separation, size_t most);

// Where the value starts of a member whose key has no escapes, and which comes next before `limit`. Otherwise NULL.
const char* jq_pass_plain_key(const char* text, const char* limit, jq_text* key);

JQ_END_C
