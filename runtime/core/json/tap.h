// The two signals that stand around the elements of a tapped array: see jq_exact_reader_tap.
#pragma once

#include "runtime/core/value/value.h"

JQ_BEGIN_C

static inline jq_value jq_array_opened(void) { return jq_make((unsigned)JQ_INTERNAL | JQ_TAG_LITERAL, 0); }
static inline jq_value jq_array_closed(void) { return jq_make((unsigned)JQ_INTERNAL | JQ_TAG_LITERAL, 1); }

JQ_END_C
