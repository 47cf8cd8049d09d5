// Projections: which parts of a value a program can observe.
//
// A reader may leave out whatever a projection does not need, and may always keep more. A projection is a frozen
// value, so that threads share it and an executable carries it like any constant:
//
//   null                          Nothing is needed, not even whether the value is there.
//   true                          All of it is needed.
//   [fields, members, elements,   Its kind is needed, and all of a scalar. `fields` is an object that gives the
//    printed]                     projection of each key that the program names. `members` is that of any other member
//                                 of an object, and `elements` that of each element of an array. If `printed` is true,
//                                 the value may also be printed: all of it is needed then, unless its text can be
//                                 copied.
#pragma once

#include "runtime/core/value/object.h"

JQ_BEGIN_C

typedef jq_value jq_projection;

static inline jq_projection jq_whole_projection(void) { return jq_bool(true); }
static inline bool jq_needs_nothing(jq_projection projection) { return jq_is(projection, JQ_NULL); }
static inline bool jq_needs_whole(jq_projection projection) { return jq_is(projection, JQ_TRUE); }

static inline jq_value jq_projected_fields(jq_projection projection) {
  return jq_is(projection, JQ_ARRAY) ? jq_array_items(projection)[0] : jq_empty_object();
}

static inline jq_projection jq_projected_members(jq_projection projection) {
  return jq_is(projection, JQ_ARRAY) ? jq_array_items(projection)[1] : projection;
}

static inline jq_projection jq_projected_elements(jq_projection projection) {
  return jq_is(projection, JQ_ARRAY) ? jq_array_items(projection)[2] : projection;
}

static inline bool jq_is_printed(jq_projection projection) {
  return jq_is(projection, JQ_ARRAY) && jq_is_truthy(jq_array_items(projection)[3]);
}

static inline jq_projection jq_projected_member(jq_projection projection, jq_value key) {
  return jq_object_get_or(jq_projected_fields(projection), key, jq_projected_members(projection));
}

JQ_END_C
