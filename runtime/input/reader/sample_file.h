// Learning a layout from a file in advance, for `jqc --sample`.
#pragma once

#include "runtime/core/program/projection.h"
#include "runtime/input/layout/layout.h"

JQ_BEGIN_C

// The layout of the records at the start of the file, from malloc. If the file cannot be read, or has no arrays or
// objects there, the result is NULL and the reason is appended to `error`.
jq_layout* jq_learn_from_file(const char* path, jq_projection projection, bool copies_views, bool salvages,
                              jq_buffer* error);

JQ_END_C
