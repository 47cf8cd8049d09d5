// Values to JSON text.
#pragma once

#include "runtime/base/buffer.h"
#include "runtime/json/style.h"

JQ_BEGIN_C

void jq_write_json(jq_buffer* out, jq_value value, const jq_style* style);
void jq_write_compact(jq_buffer* out, jq_value value);

// Appends the start of the compact text: all of it, or at least `limit` bytes. Takes time in proportion to `limit`.
void jq_write_prefix(jq_buffer* out, jq_value value, size_t limit);

JQ_END_C
