// Memory for values. No function here returns null: running out of memory ends the process with a message.
#pragma once

#include "runtime/base.h"

JQ_BEGIN_C

// Small blocks come from per-thread free lists, so the caller gives the size back. A block that is freed on another
// thread stays with that thread: a steady flow of values in one direction would grow without bound.
void* jq_allocate(size_t size);
void* jq_reallocate(void* block, size_t old_size, size_t new_size);
void jq_free(void* block, size_t size);

// Memory that lasts as long as the process.
void* jq_allocate_forever(size_t size);

// Passes on a result of malloc or realloc, unless it is null.
void* jq_require_memory(void* block);

JQ_END_C
