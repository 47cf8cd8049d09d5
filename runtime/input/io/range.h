// --byte-range: reading only the lines that start in one stretch of a plain file.
#pragma once

#include "runtime/input/io/source.h"

JQ_BEGIN_C

// From `start` up to but not including `end`.
typedef struct jq_byte_range {
  uint64_t start;
  uint64_t end;
} jq_byte_range;

// If no range of `path`, or for NULL of standard input, can be read, appends the reason and returns false. With
// `is_plain`, the file's first bytes say nothing about its format.
bool jq_check_range_input(const char* path, jq_syntax syntax, bool is_plain, jq_buffer* reason);

// Makes a source that has just been opened give only the lines that start in `range`.
void jq_narrow_source(jq_source* source, jq_byte_range range);

JQ_END_C
