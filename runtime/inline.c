// The external copy of every JQ_INLINE function. Compiled to bitcode, it is also what native code inlines from.
#define JQ_INLINE __attribute__((always_inline))

#include "runtime/builtins/inline.h"
#include "runtime/base/buffer.h"
#include "runtime/layout/steps.h"
#include "runtime/ops/inline.h"
#include "runtime/program/program.h"
#include "runtime/reader/matched_loop.h"
#include "runtime/text/utf8.h"
#include "runtime/value/compare.h"
#include "runtime/value/number.h"
#include "runtime/value/object.h"
#include "runtime/value/template.h"
