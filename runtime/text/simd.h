// Vector code from simdjson, which is chosen for the processor on first use.
#pragma once

#include "runtime/base/base.h"

JQ_BEGIN_C

// Fast on long text that is not ASCII.
bool jq_validate_utf8(jq_text text);

JQ_END_C
