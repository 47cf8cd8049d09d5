// The prototypes of the primitives in regex.def, and of those that they build on.
#pragma once

#include "runtime/library/builtins/primitives.h"

JQ_BEGIN_C

#define JQ_PRIMITIVE JQ_DECLARE_PRIMITIVE
#include "runtime/library/regex/regex.def"
#undef JQ_PRIMITIVE

JQ_END_C
