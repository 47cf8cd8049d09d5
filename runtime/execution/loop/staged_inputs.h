// Giving a program the results of its stage.
#pragma once

#include "runtime/execution/loop/evaluation.h"

JQ_BEGIN_C

// jq_host.next_staged
jq_value jq_host_next_staged(jq_host* host);

JQ_END_C
