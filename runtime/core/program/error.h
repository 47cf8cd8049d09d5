// Ways to fail. Each function that returns a value returns jq_failed(), for its caller to pass on.
#pragma once

#include "runtime/core/value/value.h"

JQ_BEGIN_C

// Raises an error that `try` can catch. Consumes `error`. No other failure may be in progress.
jq_value jq_raise(jq_value error);

// Raises a message. The directives are %s (a C string), %d (an int), %% and, each for a jq_value that it borrows:
//   %K  its kind                                       number
//   %V  its kind and the start of its text             string ("abcdefghij...)
//   %B  the start of its text alone                    "abcdefghij...
//   %D  a longer start of its text, as in path errors  [1,2,3]
//   %L  up to a line of its text                       "2001:db8::/32\r"
//   %S  the contents of a string
JQ_COLD jq_value jq_raisef(const char* format, ...);

// Gives up the current input with an error that the program cannot catch. Consumes `error`.
JQ_COLD jq_value jq_abandon(jq_value error);

// Ask it before a number from the data becomes a size. A record that is never reached must not exhaust the memory, so
// this abandons a speculative run that wants much, and returns true.
bool jq_postpone_if_large(size_t bytes);

// Stops the program for good, as `halt` does.
JQ_COLD jq_value jq_halt(int status);

// Whether the failure in progress came from jq_abandon or jq_halt.
bool jq_is_abandoning(void);

// Ends the failure in progress and returns its error, which the caller owns, or jq_absent() if it has none.
jq_value jq_take_error(void);

// Consumes an error that has just been taken, and returns a value marked JQ_ARRAY_HOLDS_ERROR that has it and its
// place.
jq_value jq_hold_error(jq_value error);

// Consumes such a value, and raises its error.
JQ_COLD jq_value jq_raise_held(jq_value held);

JQ_END_C
