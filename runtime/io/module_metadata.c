#include "runtime/io/module_metadata.h"

#include "runtime/program/context.h"
#include "runtime/program/error.h"
#include "runtime/io/primitives.h"
#include "runtime/value/object.h"
#include "runtime/value/string.h"

static jq_module_reader module_reader;

void jq_set_module_reader(jq_module_reader reader) { module_reader = reader; }

jq_value jq_op_module_metadata(jq_value name, jq_value search_list, jq_value known) {
  if (!jq_is(name, JQ_STRING)) return jq_raisef("modulemeta input module name must be a string");
  jq_value metadata = module_reader ? module_reader(name, search_list) : jq_object_get_or(known, name, jq_absent());
  if (jq_is_absent(metadata)) return jq_raisef("module not found: %S", name);
  if (!jq_is(metadata, JQ_STRING)) return metadata;
  jq_host* host = jq_this_thread.host;
  host->report(host, jq_string_text(&metadata));
  return jq_null();
}
