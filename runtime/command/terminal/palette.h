// The colours of output.
#pragma once

#include "runtime/core/json/writer.h"

JQ_BEGIN_C

// jq's, changed by $JQ_COLORS. If that is invalid, says so and ignores it. Each call overwrites the last one's result.
const jq_palette* jq_palette_from_environment(void);

JQ_END_C
