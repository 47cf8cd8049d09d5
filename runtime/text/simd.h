// Vector code from simdjson, which is chosen for the processor on first use.
#pragma once

#include "runtime/base/base.h"

JQ_BEGIN_C

// Call it before using simdjson. Ends the process with a message if the environment forces a kernel that cannot run.
void jq_require_simd_kernel(void);

typedef enum jq_vectors { JQ_BASIC_VECTORS, JQ_AVX2, JQ_AVX512 } jq_vectors;

// The instructions that simdjson uses here. Our own vector code follows it, so that $SIMDJSON_FORCE_IMPLEMENTATION lets
// the tests reach every variant. JQ_AVX2 includes BMI2, and JQ_AVX512 VBMI2.
jq_vectors jq_vector_level(void);

// Fast on long text that is not ASCII.
bool jq_validate_utf8(jq_text text);

JQ_END_C
