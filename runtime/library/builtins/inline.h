// The builtins that are small and hot enough to be inlined into both engines.
#pragma once

#include "runtime/library/builtins/inspect.h"
#include "runtime/library/builtins/numeric.h"
