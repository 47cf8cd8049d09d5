// The signals of an exact reader that is in a document: see jq_exact_reader_tap.
#pragma once

#include "runtime/core/value/value.h"

JQ_BEGIN_C

static inline jq_value jq_container_opened(void) { return jq_make((unsigned)JQ_INTERNAL | JQ_TAG_LITERAL, 0); }
static inline jq_value jq_container_closed(void) { return jq_make((unsigned)JQ_INTERNAL | JQ_TAG_LITERAL, 1); }

// The containers that a reader is in, from the outermost. An object is followed by the key whose value is due, if any.
// The *height* of one is its position here, plus one.
typedef struct jq_open_containers {
  jq_value* stack;
  size_t height;
} jq_open_containers;

JQ_END_C
