#include "runtime/core/program/context.h"

__thread jq_context jq_this_thread = {.error = {JQ_INTERNAL, 0}};
