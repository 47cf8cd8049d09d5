// Advising on the lines that --on-invalid has dropped. An option is named only if it has been tried: on a lost line, or
// in a *trial*, which reads the first 16 MiB of the input again, or as much of that as jq_file_reopen can give.
#pragma once

#include "runtime/input/reader/state.h"

JQ_BEGIN_C

// What the user could do about the lines of `files` that were lost, or NULL. "-" is standard input. With no files,
// no trial passes.
const char* jq_advice_on_losses(const jq_reader_counts* counts, const char* const* files, size_t file_count);

JQ_END_C
