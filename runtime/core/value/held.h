// What the block of a built container keeps alive, whatever its kind and whichever slice of it a value shows.
#pragma once

#include "runtime/core/value/value.h"

JQ_BEGIN_C

typedef struct jq_held_values {
  const jq_value* values;  // The keys of an object are among them.
  size_t count;
} jq_held_values;

jq_held_values jq_values_held_by(jq_value container);

JQ_END_C
