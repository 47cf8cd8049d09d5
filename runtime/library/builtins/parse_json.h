// JSON text in memory to values.
#pragma once

#include "runtime/core/value/value.h"

JQ_BEGIN_C

// The one value in `text`. Raises the error of `fromjson` if there is not exactly one.
jq_value jq_parse_json(jq_text text);

// An array of all the values in `text`, each frozen at once so that only one is ever held twice. Raises the reader's
// error.
jq_value jq_parse_json_sequence(jq_text text);

JQ_END_C
