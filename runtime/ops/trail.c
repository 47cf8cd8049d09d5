// Following a path expression. The trail is the path so far and the value that stands there. A null path means that
// nobody wants one: that lets code compiled to find paths serve for plain values too.
#include "runtime/ops/primitives.h"
#include "runtime/program/error.h"
#include "runtime/value/array.h"
#include "runtime/value/compare.h"

// The path after one more step.
jq_value jq_op_trail_push(jq_value path, jq_value key) {
  if (jq_is(path, JQ_ARRAY)) return jq_array_push(path, key);
  jq_release(key);
  return path;
}

// The path after `getpath(keys)`.
jq_value jq_op_trail_extend(jq_value path, jq_value keys) {
  return jq_is(path, JQ_ARRAY) ? jq_array_concat(path, keys) : path;
}

// Whether `value` is still `destination`, the value at `path`, so that a further step is valid. jq asks whether the two
// are one object in memory. Strings and numbers are copied freely here, so for them equal content counts, unless
// `fresh` says that `value` was just constructed.
jq_value jq_op_on_trail(jq_value value, jq_value path, jq_value destination, jq_value fresh) {
  if (jq_is(path, JQ_NULL) || jq_is_truthy(fresh)) return jq_bool(jq_is(path, JQ_NULL));
  if (jq_same_bits(value, destination)) return jq_bool(true);
  return jq_bool((value.head & destination.head & JQ_TAG_BOXED) && jq_equal(value, destination));
}

// The errors for a value that is off the trail: when it is indexed, when it is iterated over, and when it is the
// result.
jq_value jq_op_invalid_path_index(jq_value value, jq_value key) {
  return jq_raisef("Invalid path expression near attempt to access element %B of %D", key, value);
}

jq_value jq_op_invalid_path_iteration(jq_value value) {
  return jq_raisef("Invalid path expression near attempt to iterate through %D", value);
}

jq_value jq_op_invalid_path_result(jq_value value) {
  return jq_raisef("Invalid path expression with result %D", value);
}
