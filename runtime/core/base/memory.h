// Memory for values and buffers. No function here returns null: running out of memory ends the process with a message.
#pragma once

#include "runtime/core/base/base.h"

JQ_BEGIN_C

// Sanitizers must see each block on its own.
#ifdef JQ_SANITIZED
enum { JQ_USES_MALLOC = 1 };
#else
enum { JQ_USES_MALLOC = 0 };
#endif

// Sizes go up by a granule until JQ_LARGEST_TINY, and then in four steps to each of ten doublings.
enum { JQ_GRANULE = 16, JQ_LARGEST_TINY = 1 << 10, JQ_SIZE_CLASSES = JQ_LARGEST_TINY / JQ_GRANULE + 4 * 10 + 1 };

// The start of a free block.
typedef struct jq_free_block {
  struct jq_free_block* next;
} jq_free_block;

// One thread's small blocks: those that it has freed, and the unused end of the slab that it cuts new ones from.
typedef struct jq_heap {
  jq_free_block* free_lists[JQ_SIZE_CLASSES];
  char* slab_next;
  size_t slab_left;
  int64_t taken;  // The bytes that it has added to the memory in use, less those that it has given back.
  struct jq_heap* next_abandoned;
} jq_heap;

extern __thread jq_heap jq_own_heap;

static inline size_t jq_tiny_size_class(size_t size) { return (size + JQ_GRANULE - 1) / JQ_GRANULE; }

static inline void jq_push_block(jq_free_block** list, void* block) {
  ((jq_free_block*)block)->next = *list;
  *list = (jq_free_block*)block;
}

// Returns NULL if the list is empty.
static inline void* jq_pop_block(jq_free_block** list) {
  jq_free_block* block = *list;
  if (JQ_LIKELY(block)) *list = block->next;
  return block;
}

// A free block of at most JQ_LARGEST_TINY bytes, or NULL if this thread has none of that size.
static inline void* jq_reuse_tiny(size_t size) {
  return jq_pop_block(&jq_own_heap.free_lists[jq_tiny_size_class(size)]);
}

// The slow paths of the next two.
void* jq_allocate_slowly(size_t size);
void jq_free_slowly(void* block, size_t size);

// Small blocks come from per-thread free lists, so the caller gives the size back. A block that is freed on another
// thread stays with that thread: a steady flow of values in one direction would grow without bound. As with
// realloc and free, a block may be NULL; its size is then 0.
static inline __attribute__((always_inline)) void* jq_allocate(size_t size) {
  void* block = JQ_LIKELY(size <= JQ_LARGEST_TINY) ? jq_reuse_tiny(size) : NULL;
  return JQ_LIKELY(block) ? block : jq_allocate_slowly(size);
}

static inline __attribute__((always_inline)) void jq_free(void* block, size_t size) {
  if (JQ_USES_MALLOC || JQ_UNLIKELY(size > JQ_LARGEST_TINY)) {
    jq_free_slowly(block, size);
  } else if (JQ_LIKELY(block)) {
    jq_push_block(&jq_own_heap.free_lists[jq_tiny_size_class(size)], block);
  }
}

void* jq_reallocate(void* block, size_t old_size, size_t new_size);

// Call it before a thread ends. The next new thread takes over its free lists, which would otherwise be lost. Blocks
// that are in use stay valid.
void jq_abandon_heap(void);

// Memory that lasts as long as the process.
void* jq_allocate_forever(size_t size);

// Says what the memory is being used for, in case it runs out. `purpose` is NULL, or lasts until the next call.
void jq_explain_memory(const char* purpose);

// Passes on a result of malloc or realloc, unless it is null.
void* jq_require_memory(void* block);

JQ_END_C
