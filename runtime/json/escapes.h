// The escapes of JSON strings.
#pragma once

#include "runtime/value/value.h"

JQ_BEGIN_C

// The string that `text` spells. `text` is what stands between the quotes, and has been validated.
jq_value jq_string_unescaped(jq_text text);

JQ_END_C
