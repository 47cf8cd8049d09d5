// The escapes of JSON strings. Here, `spelling` is what stands between the quotes.
#pragma once

#include "runtime/core/base/buffer.h"

JQ_BEGIN_C

// Writes the bytes that `spelling` stands for, which are never more, and moves `*cursor` past them. Half a surrogate
// pair becomes U+FFFD. Returns NULL, or jq's message if an escape is invalid or a control character lacks one.
const char* jq_unescape(char** cursor, jq_text spelling);

// The same, but `\xHH` stands for that byte, and a control character for itself.
const char* jq_unescape_mending(char** cursor, jq_text spelling);

// What a validated spelling stands for, in a buffer from jq_scratch that the caller must discard.
jq_buffer jq_unescape_to_scratch(jq_text spelling);

enum {
  JQ_SPELLING_ESCAPED = 0x08,  // It has a backslash.
  JQ_SPELLING_RESPELT = 0x10,  // jq prints the string differently.
};

// Those flags for a spelling with no control characters, or -1 if an escape is invalid. Reads up to 32 bytes past its
// end.
int jq_spelling_flags(jq_text spelling);

// Appends UTF-8 text as a JSON string. With `ascii`, every other character is escaped too.
void jq_write_quoted(jq_buffer* out, jq_text text, bool ascii);

// Appends the JSON string that jq prints for a validated spelling.
void jq_write_respelt(jq_buffer* out, jq_text spelling);

JQ_END_C
