// The prototypes of the primitives in builtins.def, and of those that they build on.
#pragma once

#include "runtime/library/ops/primitives.h"

JQ_BEGIN_C

#define JQ_PRIMITIVE JQ_DECLARE_PRIMITIVE
#include "runtime/library/builtins/builtins.def"
#undef JQ_PRIMITIVE

JQ_END_C
