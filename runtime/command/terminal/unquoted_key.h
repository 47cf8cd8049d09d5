// Recognising a key that a program spells without the quotes that it needs, as in `.user-agent` or `.@timestamp`.
#pragma once

#include "runtime/core/base/buffer.h"

JQ_BEGIN_C

typedef struct jq_unquoted_key {
  jq_text text;  // Empty if there is none.
  bool follows_dot;
} jq_unquoted_key;

// The key that the byte at `offset` of `source` seems to be in. It holds nothing that a string would have to escape.
jq_unquoted_key jq_find_unquoted_key(jq_text source, size_t offset);

// Appends how to write it, with no line feed.
void jq_advise_quotes(jq_buffer* out, jq_unquoted_key key);

JQ_END_C
