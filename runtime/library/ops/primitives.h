// The prototypes of the primitives in ops.def.
#pragma once

#include "runtime/core/program/primitive.h"

JQ_BEGIN_C

#define JQ_PRIMITIVE JQ_DECLARE_PRIMITIVE
#include "runtime/library/ops/ops.def"
#undef JQ_PRIMITIVE

JQ_END_C
