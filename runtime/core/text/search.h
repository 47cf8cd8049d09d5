// Finding text in text.
#pragma once

#include "runtime/core/base/base.h"

JQ_BEGIN_C

#define JQ_NOT_FOUND SIZE_MAX

// The offset of the first `needle` at or after `start`, or JQ_NOT_FOUND. `start` must not be past the end.
size_t jq_text_find(jq_text text, size_t start, jq_text needle);

JQ_END_C
