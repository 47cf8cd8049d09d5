// Values to JSON text.
#pragma once

#include "runtime/value/buffer.h"

JQ_BEGIN_C

// What stands between `ESC [` and `m` for each jq_kind, and for object keys.
typedef struct jq_palette {
  const char* kinds[JQ_OBJECT + 1];
  const char* key;
} jq_palette;

// All zeros is compact output.
typedef struct jq_style {
  bool pretty;
  bool tab;
  uint8_t indent;
  bool ascii;
  bool sort_keys;
  const jq_palette* palette;  // NULL for no colour.
} jq_style;

void jq_write_json(jq_buffer* out, jq_value value, const jq_style* style);
void jq_write_compact(jq_buffer* out, jq_value value);

// Appends the start of the compact text: all of it, or at least `limit` bytes. Takes time in proportion to `limit`.
void jq_write_prefix(jq_buffer* out, jq_value value, size_t limit);

JQ_END_C
