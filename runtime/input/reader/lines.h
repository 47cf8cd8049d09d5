// Reading line by line: for --raw-input, and for the lines that --on-invalid has to decide on.
#pragma once

#include "runtime/input/reader/state.h"

JQ_BEGIN_C

// Starts on the chunk that has just been added. `is_idle` is whether it starts a line.
void jq_begin_raw_lines(jq_reader* reader, bool is_idle);
jq_input jq_read_raw_line(jq_reader* reader, jq_value* value);

// Reads a line that the fast reader has refused. It is a record if the exact reader finds just one value in it.
jq_input jq_read_odd_line(jq_reader* reader, jq_value* value);

JQ_END_C
