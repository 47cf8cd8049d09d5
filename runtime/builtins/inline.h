// The builtins that are small and hot enough to be inlined into both engines.
#pragma once

#include "runtime/builtins/inspect.h"
#include "runtime/builtins/numeric.h"
