// Small blocks have free lists in each thread, and medium ones share theirs. A large block is a mapping of its own.
#include "runtime/core/base/memory.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "runtime/core/base/fatal.h"
#include "runtime/core/base/pages.h"

enum { LARGEST_SMALL = 16 << 10, LARGEST_MEDIUM = 1 << 20, SLAB_SIZE = 128 << 10 };

__thread jq_heap jq_own_heap;

static pthread_mutex_t shared_lock = PTHREAD_MUTEX_INITIALIZER;
static jq_free_block* shared_lists[JQ_SIZE_CLASSES];
static jq_heap* abandoned_heaps;

static _Atomic(const char*) memory_purpose;

void jq_explain_memory(const char* purpose) { memory_purpose = purpose; }

void* jq_require_memory(void* block) {
  if (JQ_LIKELY(block)) return block;
  char message[512];
  const char* purpose = memory_purpose;
  snprintf(message, sizeof message, "cannot allocate memory%s%s", purpose ? ": " : "", purpose ? purpose : "");
  jq_fatal(message);
}

// Size classes near `size` are 2^step_bits apart.
static unsigned step_bits(size_t size) { return size <= JQ_LARGEST_TINY ? 4 : 61 - __builtin_clzll(size - 1); }
static size_t steps(size_t size) { return ((size - 1) >> step_bits(size)) + 1; }
static size_t rounded(size_t size) { return size == 0 ? JQ_GRANULE : steps(size) << step_bits(size); }

static size_t size_class(size_t size) {
  if (JQ_LIKELY(size <= JQ_LARGEST_TINY)) return jq_tiny_size_class(size);
  return JQ_LARGEST_TINY / JQ_GRANULE + 4 * (step_bits(size) - step_bits(JQ_LARGEST_TINY + 1)) + steps(size) - 4;
}

static void* allocate_medium(size_t size) {
  pthread_mutex_lock(&shared_lock);
  void* block = jq_pop_block(&shared_lists[size_class(size)]);
  if (!block) block = jq_carve_pages(rounded(size));
  pthread_mutex_unlock(&shared_lock);
  return jq_require_memory(block);
}

static void reuse_abandoned_heap(void) {
  pthread_mutex_lock(&shared_lock);
  jq_heap* abandoned = abandoned_heaps;
  if (abandoned) abandoned_heaps = abandoned->next_abandoned;
  pthread_mutex_unlock(&shared_lock);
  if (abandoned) {
    abandoned->taken = jq_own_heap.taken;
    jq_own_heap = *abandoned;
  }
  free(abandoned);
}

void jq_abandon_heap(void) {
  jq_heap* abandoned = jq_own_heap.slab_next ? malloc(sizeof jq_own_heap) : NULL;
  if (!abandoned) return;
  *abandoned = jq_own_heap;
  jq_own_heap = (jq_heap){0};
  pthread_mutex_lock(&shared_lock);
  abandoned->next_abandoned = abandoned_heaps;
  abandoned_heaps = abandoned;
  pthread_mutex_unlock(&shared_lock);
}

void* jq_allocate_slowly(size_t size) {
  if (JQ_USES_MALLOC || size > LARGEST_SMALL) jq_own_heap.taken += (int64_t)size;
  if (JQ_USES_MALLOC) return jq_require_memory(malloc(size));
  if (size > LARGEST_MEDIUM) return jq_require_memory(jq_map_pages(size));
  if (size > LARGEST_SMALL) return allocate_medium(size);

  if (!jq_own_heap.slab_next) reuse_abandoned_heap();
  void* block = jq_pop_block(&jq_own_heap.free_lists[size_class(size)]);
  if (block) return block;

  size = rounded(size);
  if (jq_own_heap.slab_left < size) {
    jq_own_heap.slab_next = allocate_medium(SLAB_SIZE);
    jq_own_heap.slab_left = SLAB_SIZE;
    jq_own_heap.taken += SLAB_SIZE;
  }
  jq_own_heap.slab_left -= size;
  jq_own_heap.slab_next += size;
  return jq_own_heap.slab_next - size;
}

void jq_free_slowly(void* block, size_t size) {
  if (JQ_USES_MALLOC || size > LARGEST_SMALL) jq_own_heap.taken -= (int64_t)size;
  if (JQ_USES_MALLOC) {
    free(block);
  } else if (size > LARGEST_MEDIUM) {
    jq_unmap_pages(block, size);
  } else if (size > LARGEST_SMALL) {
    pthread_mutex_lock(&shared_lock);
    jq_push_block(&shared_lists[size_class(size)], block);
    pthread_mutex_unlock(&shared_lock);
  } else {
    jq_push_block(&jq_own_heap.free_lists[size_class(size)], block);
  }
}

void* jq_reallocate(void* block, size_t old_size, size_t new_size) {
  if (JQ_USES_MALLOC || (old_size > LARGEST_MEDIUM && new_size > LARGEST_MEDIUM)) {
    jq_own_heap.taken += (int64_t)new_size - (int64_t)old_size;
    return jq_require_memory(JQ_USES_MALLOC ? realloc(block, new_size) : jq_remap_pages(block, old_size, new_size));
  }
  if (!block) return jq_allocate(new_size);
  void* moved = jq_allocate(new_size);
  memcpy(moved, block, old_size < new_size ? old_size : new_size);
  jq_free(block, old_size);
  return moved;
}

void* jq_allocate_forever(size_t size) {
  // Values hold shifted pointers, so only this list shows a leak checker that the blocks are in use.
  static _Atomic(jq_free_block*) blocks;
  jq_free_block* block = jq_require_memory(malloc(JQ_GRANULE + size));
  block->next = atomic_exchange(&blocks, block);
  return (char*)block + JQ_GRANULE;
}
