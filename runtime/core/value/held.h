// What the block of a built container keeps alive, whatever its kind and whichever slice of it a value shows.
#pragma once

#include "runtime/core/value/value.h"

JQ_BEGIN_C

typedef struct jq_held_values {
  const jq_value* values;  // The keys of an object are among them.
  size_t count;
} jq_held_values;

jq_held_values jq_values_held_by(jq_value container);

// Set by a cache that holds containers on this thread. It lets go of one that nothing else shares.
extern __thread void (*jq_evict_from_cache)(jq_value container);

// As jq_is_unique, for a container that would otherwise be copied.
static inline bool jq_claim(jq_value container) {
  enum { WORTH_ASKING = 32 };
  bool is_built = jq_is_counted(container) && !jq_is_view(container);
  if (is_built && jq_size(container) >= WORTH_ASKING && !jq_is_unique(container) && jq_evict_from_cache)
    jq_evict_from_cache(container);
  return jq_is_unique(container);
}

JQ_END_C
