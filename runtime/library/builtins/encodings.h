// Percent-encoding and Base64. Each function takes a string, and a decoder raises if it is malformed.
#pragma once

#include "runtime/core/value/value.h"

JQ_BEGIN_C

jq_value jq_uri_encode(jq_value string);
jq_value jq_uri_decode(jq_value string);
jq_value jq_base64_encode(jq_value string);

// Ignores whatever follows the first `=`, and replaces decoded bytes that are not UTF-8.
jq_value jq_base64_decode(jq_value string);

JQ_END_C
