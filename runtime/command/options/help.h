// The text of --help.
#pragma once

#include <stdio.h>

#include "runtime/command/options/option.h"

JQ_BEGIN_C

// Lists those rows of `table` that the parser's command takes.
void jq_print_help(FILE* out, const jq_option_parser* parser, const jq_option* table, size_t count);

JQ_END_C
