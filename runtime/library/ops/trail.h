// Following a path expression. The trail is the path so far and the value that stands there. A null path means that
// nobody wants one: that lets code compiled to find paths serve for plain values too.
#pragma once

#include "runtime/core/value/compare.h"
#include "runtime/library/ops/primitives.h"

JQ_BEGIN_C

// Whether `value` is still `destination`, the value at `path`, so that a further step is valid. jq asks whether the two
// are one object in memory. Strings and numbers are copied freely here, so for them equal content counts, unless
// `fresh` says that `value` was just constructed.
JQ_INLINE jq_value jq_op_on_trail(jq_value value, jq_value path, jq_value destination, jq_value fresh) {
  if (jq_is(path, JQ_NULL) || jq_is_truthy(fresh)) return jq_bool(jq_is(path, JQ_NULL));
  if (JQ_LIKELY(jq_same_bits(value, destination))) return jq_bool(true);
  return jq_bool((value.head & destination.head & JQ_TAG_BOXED) && jq_equal(value, destination));
}

JQ_END_C
