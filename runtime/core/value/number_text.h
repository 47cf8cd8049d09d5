// Numbers to and from text.
#pragma once

#include "runtime/core/base/buffer.h"
#include "runtime/core/value/value.h"

JQ_BEGIN_C

// The number that jq reads from the whole of `text`, keeping its literal, or jq_absent(). Accepts jq's extra
// spellings, such as `007`, `+1`, `.5` and `NaN`.
jq_value jq_number_parse(jq_text text);

// Writes a number that is not boxed as jq prints it, and returns the end. May write to JQ_NUMBER_ROOM bytes.
enum { JQ_NUMBER_ROOM = 128 };
char* jq_put_number(char* cursor, jq_value number);

// Appends a number as jq prints it.
void jq_write_number(jq_buffer* out, jq_value number);

// Compares two literals as decimals: negative, zero or positive.
int jq_compare_literals(jq_value a, jq_value b);

JQ_END_C
