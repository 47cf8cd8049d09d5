#include "runtime/ops/construct.h"

#include "runtime/json/writer.h"
#include "runtime/program/error.h"

// One entry of `{…}` whose key is computed.
jq_value jq_op_insert(jq_value object, jq_value key, jq_value value) {
  if (jq_is(key, JQ_STRING)) return jq_object_set(object, key, value);
  jq_release(object);
  jq_release(value);
  return jq_raisef("Cannot use %V as object key", key);
}

// Joins the parts of a string: strings as they are, and other values as JSON.
jq_value jq_op_interpolate(const jq_value* parts, size_t count) {
  jq_buffer text = jq_scratch();
  for (const jq_value* part = parts; part < parts + count; part++) {
    if (jq_is_short_string(*part)) {
      memcpy(jq_buffer_reserve(&text, JQ_SHORT_STRING), jq_string_text(part).bytes, JQ_SHORT_STRING);
      text.length += jq_string_length(*part);
    } else if (jq_is(*part, JQ_STRING)) {
      jq_buffer_append(&text, jq_string_text(part).bytes, jq_string_length(*part));
    } else {
      jq_write_compact(&text, *part);
    }
  }
  return jq_scratch_to_string(&text);
}
