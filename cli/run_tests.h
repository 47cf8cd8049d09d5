// --run-tests: runs a file of tests in jq's format.
#pragma once

#include "runtime/command/options/options.h"

namespace jqj::cli {

// Reports on standard output, and returns the exit status. Needs jq_on_large_stack.
int run_tests(const jq_options& options);

}  // namespace jqj::cli
