// The prototypes of the primitives in io.def, and of those that they build on.
#pragma once

#include "runtime/builtins/primitives.h"

JQ_BEGIN_C

#define JQ_PRIMITIVE JQ_DECLARE_PRIMITIVE
#include "runtime/io/io.def"
#undef JQ_PRIMITIVE

JQ_END_C
