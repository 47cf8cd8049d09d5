#include "runtime/library/ops/trail.h"

#include "runtime/core/program/error.h"
#include "runtime/core/value/array.h"

// The path after one more step.
jq_value jq_op_trail_push(jq_value path, jq_value key) {
  if (jq_is(path, JQ_ARRAY)) return jq_array_push_shared(path, key);
  jq_release(key);
  return path;
}

// The path after `getpath(keys)`.
jq_value jq_op_trail_extend(jq_value path, jq_value keys) {
  return jq_is(path, JQ_ARRAY) ? jq_array_concat(path, keys) : path;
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
