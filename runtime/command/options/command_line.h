// Parsing the command lines of jqj, of jqc, and of the executables that jqc makes.
#pragma once

#include "runtime/command/options/options.h"

JQ_BEGIN_C

// Fills `*options` for jqj or jqc. Returns JQ_PROCEED, or the status to exit with after printing the help, the version
// or an error. Call jq_options_free either way.
jq_exit_status jq_parse_options(jq_options* options, jq_command command, int argc, char** argv);

// The same for an executable, whose own arguments override its defaults.
jq_exit_status jq_parse_executable_options(jq_options* options, const jq_executable* executable, int argc, char** argv);

JQ_END_C
