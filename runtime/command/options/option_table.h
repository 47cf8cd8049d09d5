// The one table of options, from which the parser and the help both work.
#pragma once

#include "runtime/command/options/option.h"

JQ_BEGIN_C

extern const jq_option jq_option_table[];
extern const size_t jq_option_count;

// Whether jqc hands the option on to its executable as it was written.
bool jq_option_is_passed_on(const jq_option* option);

JQ_END_C
