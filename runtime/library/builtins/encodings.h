// Percent-encoding and Base64. Each function takes a string, and a decoder raises if it is malformed.
#pragma once

#include "runtime/core/value/value.h"

JQ_BEGIN_C

jq_value jq_uri_encode(jq_value string);
jq_value jq_uri_decode(jq_value string);
jq_value jq_base64_encode(jq_value string);

// Ignores whatever follows the first `=`, and replaces decoded bytes that are not UTF-8.
jq_value jq_base64_decode(jq_value string);

// The variant of web tokens, with `-` and `_`. The encoder writes no padding, and the decoder takes it or not.
jq_value jq_base64url_encode(jq_value string);
jq_value jq_base64url_decode(jq_value string);

JQ_END_C
