// Parsing a whole text, as `fromjson` and `--slurpfile` do.
#include "runtime/json/parse.h"

#include "runtime/error.h"
#include "runtime/json/exact_reader.h"
#include "runtime/value/array.h"

// Consumes `message`.
static jq_value raise_about(jq_value message, jq_text text) {
  jq_value source = jq_string_repaired(text.bytes, text.length);
  jq_value failure = jq_raisef("%S (while parsing '%S')", message, source);
  jq_release(source);
  jq_release(message);
  return failure;
}

static jq_value parse_exactly(jq_exact_reader* reader, jq_text text) {
  jq_text rest = text;
  jq_value value, extra;
  jq_read_status status = jq_exact_read(reader, &rest, true, &value);
  if (status == JQ_READ_EXHAUSTED) return raise_about(jq_string_from_c("Expected JSON value"), text);
  if (status == JQ_READ_ERROR) return raise_about(value, text);
  status = jq_exact_read(reader, &rest, true, &extra);
  if (status == JQ_READ_EXHAUSTED) return value;
  jq_release(value);
  if (status == JQ_READ_ERROR) return raise_about(extra, text);
  jq_release(extra);
  return raise_about(jq_string_from_c("Unexpected extra JSON values"), text);
}

jq_value jq_parse_json(jq_text text) {
  jq_exact_reader* reader = jq_exact_reader_new((jq_read_options){.from_string = true});
  jq_value value = parse_exactly(reader, text);
  jq_exact_reader_free(reader);
  return value;
}

jq_value jq_parse_json_sequence(jq_text text) {
  jq_exact_reader* reader = jq_exact_reader_new((jq_read_options){0});
  jq_value values = jq_empty_array(), value;
  jq_read_status status;
  while ((status = jq_exact_read(reader, &text, true, &value)) == JQ_READ_VALUE) values = jq_array_push(values, value);
  jq_exact_reader_free(reader);
  if (status == JQ_READ_EXHAUSTED) return values;
  jq_release(values);
  return jq_raise(value);
}
