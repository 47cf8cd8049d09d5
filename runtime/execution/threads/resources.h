// How many processor cores the process can keep busy, and how much memory it may use.
#pragma once

#include "runtime/core/base/base.h"

JQ_BEGIN_C

// The cores that it may run on, or fewer if a CPU quota allows less time, as it often does in a container.
unsigned jq_available_cores(void);

// The least of the physical memory, the limits of its control groups, and what stacks leave of those of `ulimit`.
size_t jq_available_memory(void);

// The tightest quota of the process's control groups (version 1 or 2) and their ancestors, rounded up to whole cores,
// or UINT_MAX. `root` is put before every path that is read: "" for the real system.
unsigned jq_cores_in_quota(const char* root);

// The same in bytes, or UINT64_MAX.
uint64_t jq_memory_in_quota(const char* root);

JQ_END_C
