// Spelling jqc's options out again, in `options->defaults`, for its executable to parse before its own.
#pragma once

#include "runtime/command/options/option.h"

void jq_pass_on_option(jq_options* options, const jq_option* option, const char* const* operands, size_t count);

// The named and positional arguments, as values. Nothing may be passed on after them.
void jq_pass_on_arguments(jq_options* options);
