// UTF-8.
#pragma once

#include "runtime/core/base/buffer.h"

JQ_BEGIN_C

enum { JQ_REPLACEMENT_CHARACTER = 0xFFFD, JQ_MAX_CODE_POINT = 0x10FFFF };

JQ_INLINE bool jq_utf8_is_continuation(char byte) { return ((uint8_t)byte & 0xC0) == 0x80; }

// Decodes the character at `*cursor`, which must be valid, and steps over it.
uint32_t jq_utf8_next(const char** cursor);

// Writes up to four bytes and returns how many.
size_t jq_utf8_encode(uint32_t code_point, char* out);

// The number of characters in valid text.
size_t jq_utf8_count(jq_text text);

// The byte offset of character number `count` in valid text, or its length if it has fewer.
size_t jq_utf8_skip(jq_text text, size_t count);

bool jq_text_is_ascii(jq_text text);
bool jq_utf8_is_valid(jq_text text);

// Appends `text` with each ill-formed sequence replaced by U+FFFD, grouping bytes as jq does.
void jq_utf8_repair(jq_buffer* out, jq_text text);

JQ_END_C
