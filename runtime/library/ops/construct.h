// Building arrays, objects and strings.
#pragma once

#include "runtime/core/value/object.h"
#include "runtime/core/value/template.h"
#include "runtime/library/ops/primitives.h"

JQ_BEGIN_C

JQ_INLINE jq_value jq_op_push(jq_value array, jq_value element) { return jq_array_push(array, element); }
JQ_INLINE jq_value jq_op_make_array(const jq_value* elements, size_t count) { return jq_array_of(elements, count); }

// The first operand is a frozen object with the keys, and the others are the values.
JQ_INLINE jq_value jq_op_make_object(const jq_value* operands, size_t count) {
  (void)count;
  return jq_object_from_shape(operands[0], operands + 1);
}

// The value that a template describes.
jq_value jq_build_template(const jq_template* result);

JQ_END_C
