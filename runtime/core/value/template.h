// Templates: results that are described, so that they can be printed without being built.
//
// All the values are computed before any is written, so an error leaves no part of a result.
#pragma once

#include "runtime/core/base/buffer.h"
#include "runtime/core/value/unread.h"

JQ_BEGIN_C

// It borrows everything.
typedef struct jq_template {
  // A frozen value, any part of which may be a hole. Or jq_absent(), for the string that joins all the values.
  jq_value skeleton;
  const jq_value* values;  // They may be unread.
  size_t count;
} jq_template;

// Stands in a skeleton for the value at `position`.
JQ_INLINE jq_value jq_hole(size_t position) { return jq_make((unsigned)JQ_INTERNAL | JQ_TAG_LITERAL, position); }
JQ_INLINE bool jq_is_hole(jq_value value) { return value.head == jq_hole(0).head; }

static inline bool jq_template_is_truthy(const jq_template* result) {
  return !jq_is_hole(result->skeleton) || jq_is_truthy(result->values[0]);
}

// The value that a skeleton describes.
jq_value jq_fill_holes(jq_value skeleton, const jq_value* values);

JQ_END_C
