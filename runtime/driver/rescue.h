// Saving earlier results when a thread meets a fatal error.
#pragma once

#include "runtime/driver/progress.h"

JQ_BEGIN_C

// Makes jq_fatal call the failing thread's rescue, and then tidy up. `progress` is NULL to undo that.
void jq_install_rescues(jq_progress* progress);

// This thread's rescue, or NULL. It returns once everything before the failure is written and nothing else will be.
void jq_set_rescue(void (*rescue)(void* argument), void* argument);

JQ_END_C
