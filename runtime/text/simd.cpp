#include "runtime/text/simd.h"

#include <simdjson.h>

bool jq_validate_utf8(jq_text text) { return simdjson::validate_utf8(text.bytes, text.length); }
