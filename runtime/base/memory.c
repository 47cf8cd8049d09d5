// Small blocks have free lists in each thread, and medium ones share theirs. A large block is a mapping of its own.
#include "runtime/base/memory.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "runtime/base/fatal.h"
#include "runtime/base/pages.h"

// Sizes go up by a granule until LARGEST_TINY, and then in four steps to each doubling.
enum {
  GRANULE = 16,
  LARGEST_TINY = 1 << 10,
  LARGEST_SMALL = 16 << 10,
  LARGEST_MEDIUM = 1 << 20,
  SIZE_CLASSES = LARGEST_TINY / GRANULE + 4 * 10 + 1,
  SLAB_SIZE = 128 << 10,
};

// Sanitizers must see each block on its own.
#ifdef JQ_SANITIZED
static const bool uses_malloc = true;
#else
static const bool uses_malloc = false;
#endif

// The start of a free block.
typedef struct link {
  struct link* next;
} link;

// One thread's small blocks: those that it has freed, and the unused end of the slab that it cuts new ones from.
typedef struct heap {
  link* free_lists[SIZE_CLASSES];
  char* slab_next;
  size_t slab_left;
  struct heap* next_abandoned;
} heap;

static __thread heap own;

static pthread_mutex_t shared_lock = PTHREAD_MUTEX_INITIALIZER;
static link* shared_lists[SIZE_CLASSES];
static heap* abandoned_heaps;

void* jq_require_memory(void* block) {
  if (!block) jq_fatal("cannot allocate memory");
  return block;
}

// Size classes near `size` are 2^step_bits apart.
static unsigned step_bits(size_t size) { return size <= LARGEST_TINY ? 4 : 61 - __builtin_clzll(size - 1); }
static size_t steps(size_t size) { return ((size - 1) >> step_bits(size)) + 1; }
static size_t rounded(size_t size) { return size == 0 ? GRANULE : steps(size) << step_bits(size); }

static size_t size_class(size_t size) {
  if (JQ_LIKELY(size <= LARGEST_TINY)) return (size + GRANULE - 1) / GRANULE;
  return LARGEST_TINY / GRANULE + 4 * (step_bits(size) - step_bits(LARGEST_TINY + 1)) + steps(size) - 4;
}

static void push(link** list, void* block) {
  ((link*)block)->next = *list;
  *list = block;
}

static void* pop(link** list) {
  link* block = *list;
  if (JQ_LIKELY(block)) *list = block->next;
  return block;
}

static void* allocate_medium(size_t size) {
  pthread_mutex_lock(&shared_lock);
  void* block = pop(&shared_lists[size_class(size)]);
  if (!block) block = jq_carve_pages(rounded(size));
  pthread_mutex_unlock(&shared_lock);
  return jq_require_memory(block);
}

static void reuse_abandoned_heap(void) {
  pthread_mutex_lock(&shared_lock);
  heap* abandoned = abandoned_heaps;
  if (abandoned) abandoned_heaps = abandoned->next_abandoned;
  pthread_mutex_unlock(&shared_lock);
  if (abandoned) own = *abandoned;
  free(abandoned);
}

void jq_abandon_heap(void) {
  heap* abandoned = own.slab_next ? malloc(sizeof own) : NULL;
  if (!abandoned) return;
  *abandoned = own;
  own = (heap){0};
  pthread_mutex_lock(&shared_lock);
  abandoned->next_abandoned = abandoned_heaps;
  abandoned_heaps = abandoned;
  pthread_mutex_unlock(&shared_lock);
}

// For a block that is not tiny, or whose free list is empty.
__attribute__((noinline)) static void* allocate_slowly(size_t size) {
  if (size > LARGEST_MEDIUM) return jq_require_memory(jq_map_pages(size));
  if (size > LARGEST_SMALL) return allocate_medium(size);

  if (!own.slab_next) reuse_abandoned_heap();
  void* block = pop(&own.free_lists[size_class(size)]);
  if (block) return block;

  size = rounded(size);
  if (own.slab_left < size) {
    own.slab_next = allocate_medium(SLAB_SIZE);
    own.slab_left = SLAB_SIZE;
  }
  own.slab_left -= size;
  own.slab_next += size;
  return own.slab_next - size;
}

void* jq_allocate(size_t size) {
  if (uses_malloc) return jq_require_memory(malloc(size));
  void* block = JQ_LIKELY(size <= LARGEST_TINY) ? pop(&own.free_lists[size_class(size)]) : NULL;
  return JQ_LIKELY(block) ? block : allocate_slowly(size);
}

__attribute__((noinline)) static void free_slowly(void* block, size_t size) {
  if (size > LARGEST_MEDIUM) {
    jq_unmap_pages(block, size);
  } else if (size > LARGEST_SMALL) {
    pthread_mutex_lock(&shared_lock);
    push(&shared_lists[size_class(size)], block);
    pthread_mutex_unlock(&shared_lock);
  } else {
    push(&own.free_lists[size_class(size)], block);
  }
}

void jq_free(void* block, size_t size) {
  if (uses_malloc) {
    free(block);
  } else if (JQ_LIKELY(size <= LARGEST_TINY)) {
    if (JQ_LIKELY(block)) push(&own.free_lists[size_class(size)], block);
  } else {
    free_slowly(block, size);
  }
}

void* jq_reallocate(void* block, size_t old_size, size_t new_size) {
  if (uses_malloc) return jq_require_memory(realloc(block, new_size));
  if (!block) return jq_allocate(new_size);
  if (old_size > LARGEST_MEDIUM && new_size > LARGEST_MEDIUM) {
    return jq_require_memory(jq_remap_pages(block, old_size, new_size));
  }
  void* moved = jq_allocate(new_size);
  memcpy(moved, block, old_size < new_size ? old_size : new_size);
  jq_free(block, old_size);
  return moved;
}

void* jq_allocate_forever(size_t size) {
  // Values hold shifted pointers, so only this list shows a leak checker that the blocks are in use.
  static _Atomic(link*) blocks;
  link* block = jq_require_memory(malloc(GRANULE + size));
  block->next = atomic_exchange(&blocks, block);
  return (char*)block + GRANULE;
}
