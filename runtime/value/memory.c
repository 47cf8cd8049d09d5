#include "runtime/value/memory.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "runtime/error.h"

enum { GRANULE = 16, SLAB_SIZE = 64 << 10, PAGE = 4 << 10, HUGE_PAGE = 2 << 20 };

// Sanitizers must see each block on its own.
#ifdef JQ_SANITIZED
enum { LARGEST_POOLED = 0 };
#else
enum { LARGEST_POOLED = 1024 };
#endif

typedef struct link {
  struct link* next;
} link;

static __thread link* free_lists[LARGEST_POOLED / GRANULE + 1];
static __thread char* slab_next;
static __thread size_t slab_left;
static __thread size_t slab_total;

void* jq_require_memory(void* block) {
  if (!block) jq_fatal("cannot allocate memory");
  return block;
}

static size_t size_class(size_t size) { return (size + GRANULE - 1) / GRANULE; }

// Faulting in small pages can take longer than all the work that is done in them.
static void* prefer_huge_pages(void* block, size_t size) {
  size_t lead = (uintptr_t)jq_require_memory(block) % PAGE;
  if (size >= HUGE_PAGE) madvise((char*)block - lead, lead + size, MADV_HUGEPAGE);
  return block;
}

// A thread that holds little keeps to small slabs, and so to little memory.
static void start_slab(void) {
  slab_left = slab_total < HUGE_PAGE ? SLAB_SIZE : HUGE_PAGE;
  slab_total += slab_left;
  slab_next = prefer_huge_pages(aligned_alloc(slab_left == HUGE_PAGE ? HUGE_PAGE : GRANULE, slab_left), slab_left);
}

__attribute__((noinline)) static void* allocate_fresh(size_t size) {
  if (size > LARGEST_POOLED) return prefer_huge_pages(malloc(size), size);
  size = size_class(size) * GRANULE;
  if (slab_left < size) start_slab();
  slab_left -= size;
  slab_next += size;
  return slab_next - size;
}

void* jq_allocate(size_t size) {
  if (JQ_LIKELY(size <= LARGEST_POOLED)) {
    link** list = &free_lists[size_class(size)];
    link* block = *list;
    if (JQ_LIKELY(block)) {
      *list = block->next;
      return block;
    }
  }
  return allocate_fresh(size);
}

void jq_free(void* block, size_t size) {
  if (JQ_UNLIKELY(size > LARGEST_POOLED)) {
    free(block);
    return;
  }
  link** list = &free_lists[size_class(size)];
  ((link*)block)->next = *list;
  *list = block;
}

void* jq_reallocate(void* block, size_t old_size, size_t new_size) {
  if (old_size > LARGEST_POOLED && new_size > LARGEST_POOLED) {
    return prefer_huge_pages(realloc(block, new_size), new_size);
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
