// Temporary files. They have no name, so that nothing is left behind however the process ends.
#pragma once

#include "runtime/core/base/base.h"

JQ_BEGIN_C

// $TMPDIR if it is set. Otherwise /tmp, or /var/tmp where /tmp is in memory.
const char* jq_temporary_folder(void);

// The descriptor of a new file there, or -1.
int jq_open_temporary(void);

JQ_END_C
