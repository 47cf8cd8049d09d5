// What happens when an executable runs on an older processor than it was built for.
#pragma once

#include "runtime/core/base/base.h"

JQ_BEGIN_C

// Makes an illegal instruction a fatal error that names `cpu`, the operand of --cpu. Checking features at start-up
// instead would refuse processors that lack only instructions which the code never uses.
void jq_explain_illegal_instructions(const char* cpu);

JQ_END_C
