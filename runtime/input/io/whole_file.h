// Files that are read whole, and decoded as input is: programs and the files of arguments.
#pragma once

#include "runtime/core/base/buffer.h"
#include "runtime/core/value/value.h"
#include "runtime/input/io/message.h"

JQ_BEGIN_C

// Appends the file's text. With `drop_mark`, a UTF-8 byte-order mark is left out. On failure it raises a message that
// names the file, frees the buffer and returns false.
bool jq_load_bytes(const char* path, bool drop_mark, jq_buffer* out);

// The file as a string, and as an array of its values. These raise too, and warn of bytes that are not UTF-8.
jq_value jq_load_text(const char* path);
jq_value jq_load_values(const char* path);

// Appends the warning for bytes that are not UTF-8, with its line feed.
void jq_describe_repair(jq_message* out, const char* file, uint64_t line);

JQ_END_C
