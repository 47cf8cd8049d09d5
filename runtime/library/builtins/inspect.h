// Questions that can be asked of any value.
#pragma once

#include "runtime/core/value/object.h"
#include "runtime/library/builtins/support.h"

JQ_BEGIN_C

// The slow paths of jq_op_length and jq_op_has. They borrow their operands, and may raise.
jq_value jq_scalar_length(jq_value value);
jq_value jq_has_position(jq_value value, jq_value key);

JQ_INLINE jq_value jq_op_length(jq_value value) {
  return JQ_LIKELY(jq_is_container(value)) ? jq_number(jq_size(value)) : jq_scalar_length(value);
}

JQ_INLINE jq_value jq_op_type(jq_value value) {
  switch (jq_kind_of(value)) {
    case JQ_NULL: return JQ_WORD("null");
    case JQ_NUMBER: return JQ_WORD("number");
    case JQ_STRING: return JQ_WORD("string");
    case JQ_ARRAY: return JQ_WORD("array");
    case JQ_OBJECT: return JQ_WORD("object");
    default: return JQ_WORD("boolean");
  }
}

JQ_INLINE jq_value jq_op_has(jq_value value, jq_value key) {
  if (JQ_LIKELY(jq_is(value, JQ_OBJECT) && jq_is(key, JQ_STRING))) return jq_bool(jq_object_has(value, key));
  return jq_has_position(value, key);
}

JQ_END_C
