#include "runtime/core/value/template.h"

#include "runtime/core/value/object.h"

jq_value jq_fill_holes(jq_value skeleton, const jq_value* values) {
  if (jq_is_hole(skeleton)) return jq_decoded(values[skeleton.body]);
  if (!jq_is_container(skeleton) || jq_size(skeleton) == 0) return skeleton;
  bool is_array = jq_is(skeleton, JQ_ARRAY);
  jq_value filled = is_array ? jq_array_unshare(skeleton, 0) : jq_object_unshare(skeleton, 0);
  for (uint32_t i = 0; i < jq_size(filled); i++) {
    jq_value* child = is_array ? &jq_array_items(filled)[i] : &jq_object_members(filled)[i].value;
    *child = jq_fill_holes(*child, values);
  }
  return filled;
}
