#include "runtime/library/ops/construct.h"

#include "runtime/core/json/writer.h"
#include "runtime/core/program/error.h"

// One entry of `{…}` whose key is computed.
jq_value jq_op_insert(jq_value object, jq_value key, jq_value value) {
  if (jq_is(key, JQ_STRING)) return jq_object_set(object, key, value);
  jq_release(object);
  jq_release(value);
  return jq_raisef("Cannot use %V as object key", key);
}

// Joins the parts of a string: strings as they are, and other values as JSON. They may be unread.
jq_value jq_op_interpolate(const jq_value* parts, size_t count) {
  bool appends = jq_is(parts[0], JQ_STRING) && jq_string_length(parts[0]) >= JQ_GROWING_STRING;
  jq_buffer text = jq_scratch();
  jq_write_parts(&text, parts + appends, count - appends);
  if (!appends) return jq_scratch_to_string(&text);
  jq_value joined = jq_string_append(jq_retain(parts[0]), text.bytes, text.length);
  jq_scratch_discard(&text);
  return joined;
}

jq_value jq_build_template(const jq_template* result) {
  return jq_is_absent(result->skeleton) ? jq_op_interpolate(result->values, result->count)
                                        : jq_fill_holes(result->skeleton, result->values);
}
