// Errors that end the process.
#pragma once

#include "runtime/core/base/base.h"

JQ_BEGIN_C

// For limits that leave no way to carry on: runs the hook, prints `jq: error: MESSAGE`, and exits with status 5.
JQ_COLD __attribute__((noreturn)) void jq_fatal(const char* message);

// Lets the owner of buffered output save it before jq_fatal exits. The hook runs on the failing thread.
void jq_set_fatal_hook(void (*hook)(void));

JQ_END_C
