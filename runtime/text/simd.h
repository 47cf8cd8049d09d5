// Vector code from simdjson, which is chosen for the processor on first use.
#pragma once

#include "runtime/base/base.h"

JQ_BEGIN_C

// Call it before using simdjson. Ends the process with a message if the environment forces a kernel that cannot run.
void jq_require_simd_kernel(void);

// Fast on long text that is not ASCII.
bool jq_validate_utf8(jq_text text);

JQ_END_C
