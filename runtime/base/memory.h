// Memory for values and buffers. No function here returns null: running out of memory ends the process with a message.
#pragma once

#include "runtime/base/base.h"

JQ_BEGIN_C

// Small blocks come from per-thread free lists, so the caller gives the size back. A block that is freed on another
// thread stays with that thread: a steady flow of values in one direction would grow without bound. As with
// realloc and free, a block may be NULL; its size is then 0.
void* jq_allocate(size_t size);
void* jq_reallocate(void* block, size_t old_size, size_t new_size);
void jq_free(void* block, size_t size);

// Call it before a thread ends. The next new thread takes over its free lists, which would otherwise be lost. Blocks
// that are in use stay valid.
void jq_abandon_heap(void);

// Memory that lasts as long as the process.
void* jq_allocate_forever(size_t size);

// Passes on a result of malloc or realloc, unless it is null.
void* jq_require_memory(void* block);

JQ_END_C
