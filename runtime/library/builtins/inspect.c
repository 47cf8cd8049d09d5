// Length, membership and containment.
#include "runtime/library/builtins/inspect.h"

#include <math.h>

#include "runtime/core/base/stack.h"
#include "runtime/core/program/error.h"
#include "runtime/core/text/search.h"
#include "runtime/core/value/compare.h"
#include "runtime/library/builtins/primitives.h"
#include "runtime/library/reuse/characters.h"

jq_value jq_scalar_length(jq_value value) {
  switch (jq_kind_of(value)) {
    case JQ_STRING: return jq_number((double)jq_character_count(value));
    case JQ_NUMBER: return jq_number(fabs(jq_number_value(value)));
    case JQ_NULL: return jq_number(0);
    default: return jq_raisef("%V has no length", value);
  }
}

jq_value jq_op_utf8bytelength(jq_value string) {
  if (!jq_is(string, JQ_STRING)) return jq_raisef("%V only strings have UTF-8 byte length", string);
  return jq_number((double)jq_string_length(string));
}

jq_value jq_has_position(jq_value value, jq_value key) {
  if (jq_is(value, JQ_NULL)) return jq_bool(false);
  if (!jq_is(value, JQ_ARRAY) || !jq_is(key, JQ_NUMBER)) {
    return jq_raisef("Cannot check whether %K has a %K key", value, key);
  }
  double position = trunc(jq_number_value(key));
  return jq_bool(position >= 0 && position < jq_size(value));
}

static bool contains(jq_value whole, jq_value part);

static bool some_element_contains(jq_value array, jq_value part) {
  bool found = false;
  for (uint32_t i = 0; !found && i < jq_size(array); i++) {
    jq_value element = jq_array_get(array, i);
    found = contains(element, part);
    jq_release(element);
  }
  return found;
}

static bool member_contains(jq_value object, jq_value key, jq_value part) {
  jq_value member = jq_object_get_or(object, key, jq_absent());
  bool found = contains(member, part);
  jq_release(member);
  return found;
}

static bool contains_children(jq_value whole, jq_value part) {
  jq_check_stack();
  bool found = true;
  for (uint32_t i = 0; found && i < jq_size(part); i++) {
    jq_value child = jq_value_at(part, i);
    if (jq_is(part, JQ_ARRAY)) {
      found = some_element_contains(whole, child);
    } else {
      jq_value key = jq_object_key_at(part, i);
      found = member_contains(whole, key, child);
      jq_release(key);
    }
    jq_release(child);
  }
  return found;
}

static bool contains(jq_value whole, jq_value part) {
  if (jq_kind_of(whole) != jq_kind_of(part)) return false;
  if (jq_is(whole, JQ_STRING)) return jq_text_find(jq_string_text(&whole), 0, jq_string_text(&part)) != JQ_NOT_FOUND;
  return jq_is_container(whole) ? contains_children(whole, part) : jq_equal(whole, part);
}

jq_value jq_op_contains(jq_value whole, jq_value part) {
  if (jq_kind_of(whole) != jq_kind_of(part)) {
    return jq_raisef("%V and %V cannot have their containment checked", whole, part);
  }
  return jq_bool(contains(whole, part));
}
