// Vector code from simdjson, which is chosen for the processor on first use.
#pragma once

#include "runtime/core/base/base.h"

JQ_BEGIN_C

// Call it before using simdjson. Ends the process with a message if the environment forces a kernel that cannot run.
void jq_require_simd_kernel(void);

// Whether simdjson uses the kernel of that name here. Our own vector code follows its choice, so that
// $SIMDJSON_FORCE_IMPLEMENTATION lets the tests reach every variant.
bool jq_simd_kernel_is(const char* name);

// Fast on long text that is not ASCII.
bool jq_validate_utf8(jq_text text);

JQ_END_C
