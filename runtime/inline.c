// The external copy of every JQ_INLINE function. Compiled to bitcode, it is also what native code inlines from.
#define JQ_INLINE __attribute__((always_inline))

#include "runtime/inline.h"
#include "runtime/core/base/buffer.h"
#include "runtime/core/program/program.h"
#include "runtime/core/text/utf8.h"
#include "runtime/core/value/compare.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/object.h"
#include "runtime/core/value/template.h"
#include "runtime/input/layout/steps.h"
#include "runtime/input/reader/matched_loop.h"
