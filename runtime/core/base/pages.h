// Memory from the kernel, in huge pages where it has them: faulting in small ones, and missing them in the TLB, can
// take longer than all the work that is done in them. Only memory.c maps it. Failure is NULL.
#pragma once

#include "runtime/core/base/base.h"

enum { JQ_HUGE_PAGE = 2 << 20 };

// Sizes are rounded up to whole huge pages, so nothing here depends on the size of a small one.
void* jq_map_pages(size_t size);
void* jq_remap_pages(void* pages, size_t old_size, size_t new_size);
void jq_unmap_pages(void* pages, size_t size);

// Cuts `size` bytes, at most a huge page, from a mapping that is never given back. The caller must keep other threads
// out.
void* jq_carve_pages(size_t size);
