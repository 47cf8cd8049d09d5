// Conversions between values and their text.
#include "runtime/core/json/writer.h"
#include "runtime/core/program/error.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/number_text.h"
#include "runtime/library/builtins/parse_json.h"
#include "runtime/library/builtins/primitives.h"
#include "runtime/library/builtins/support.h"

jq_value jq_op_tojson(jq_value value) {
  if (jq_is_plain_number(value)) {
    char digits[JQ_NUMBER_ROOM];
    return jq_string(digits, jq_put_number(digits, value) - digits);
  }
  jq_buffer out = jq_scratch();
  jq_write_compact(&out, value);
  return jq_scratch_to_string(&out);
}

jq_value jq_op_tostring(jq_value value) { return jq_is(value, JQ_STRING) ? jq_retain(value) : jq_op_tojson(value); }

jq_value jq_op_fromjson(jq_value string) {
  if (!jq_is(string, JQ_STRING)) return jq_raisef("%V only strings can be parsed", string);
  return jq_parse_json(jq_string_text(&string));
}

jq_value jq_op_tonumber(jq_value value) {
  if (jq_is(value, JQ_NUMBER)) return jq_retain(value);
  if (jq_is(value, JQ_STRING)) {
    jq_value parsed = jq_number_parse(jq_string_text(&value));
    // jq reads the string as JSON, which allows space around the number and words the errors.
    if (jq_is_absent(parsed)) parsed = jq_op_fromjson(value);
    if (jq_is(parsed, JQ_NUMBER) || jq_is_failed(parsed)) return parsed;
    jq_release(parsed);
  }
  return jq_raisef("%V cannot be parsed as a number", value);
}

jq_value jq_op_toboolean(jq_value value) {
  if (jq_is_boolean(value)) return value;
  if (jq_same_bits(value, JQ_WORD("true"))) return jq_bool(true);
  if (jq_same_bits(value, JQ_WORD("false"))) return jq_bool(false);
  return jq_raisef("%V cannot be parsed as a boolean", value);
}
