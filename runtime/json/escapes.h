// The escapes of JSON strings. Here, `spelling` is what stands between the quotes.
#pragma once

#include "runtime/value/buffer.h"

JQ_BEGIN_C

// Writes the bytes that `spelling` stands for, which are never more, and moves `*cursor` past them. Half a surrogate
// pair becomes U+FFFD. Returns NULL, or jq's message if an escape is invalid or a control character lacks one.
const char* jq_unescape(char** cursor, jq_text spelling);

// The string that a validated spelling stands for.
jq_value jq_string_unescaped(jq_text spelling);

// The flags of a node for a spelling with no control characters, or -1 if an escape is invalid. Reads up to 32 bytes
// past its end.
int jq_spelling_flags(jq_text spelling);

// Appends UTF-8 text as a JSON string. With `ascii`, every other character is escaped too.
void jq_write_quoted(jq_buffer* out, jq_text text, bool ascii);

// Appends the JSON string that jq prints for a validated spelling.
void jq_write_respelt(jq_buffer* out, jq_text spelling);

JQ_END_C
