// Deep recursion runs on a large reserved stack with a checked limit.
#pragma once

#include "runtime/core/base/base.h"

JQ_BEGIN_C

// A checked call that starts below this address must fail. NULL outside jq_on_large_stack.
extern __thread const char* jq_stack_limit;

// Runs `body` on this thread, on a stack of its own, and sets the thread's stack limit meanwhile. Only the pages
// that are touched take memory. Where address space is short, the stack is smaller.
void jq_on_large_stack(void (*body)(void* argument), void* argument);

// The same, but returns false if there is no room for a stack.
bool jq_try_on_large_stack(void (*body)(void* argument), void* argument);

// The lower of `ulimit -v` and `ulimit -d` in bytes, or SIZE_MAX. Both count the whole of a stack, touched or not.
size_t jq_memory_limit(void);

// How many threads can have such a stack within two fifths of that limit. At least two.
size_t jq_affordable_stacks(void);

// Whether the stack has passed its limit. Never true outside jq_on_large_stack.
bool jq_stack_is_exhausted(void);

// For C code that recurses over a value: calls jq_fatal when the stack is exhausted.
void jq_check_stack(void);

JQ_END_C
