// The variables that the command line and the environment provide.
#pragma once

#include "runtime/command/options/options.h"

JQ_BEGIN_C

// An array of the names, without `$`, that a program may use unbound: the named arguments, the parameters, ENV, ARGS
// and JQ_BUILD_CONFIGURATION.
jq_value jq_global_names(const jq_options* options);

// The frozen value of one of those, or jq_absent(). A null name stands for a cell: see
// runtime/library/reuse/invariants.h. An array stands for a parse site: it has the projection, and whether the
// program does nothing else with its records. Each call makes it anew.
jq_value jq_global(const jq_options* options, jq_value name);

JQ_END_C
