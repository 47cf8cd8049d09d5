// How JSON is laid out and coloured.
#pragma once

#include "runtime/core/value/value.h"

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

JQ_END_C
