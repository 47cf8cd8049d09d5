#include "runtime/core/base/pages.h"

#include <sys/mman.h>

enum { FIRST_REGION = 640 << 10, LARGEST_REGION = 32 << 20 };

static size_t whole_pages(size_t size) { return (size + JQ_HUGE_PAGE - 1) / JQ_HUGE_PAGE * JQ_HUGE_PAGE; }
static char* or_null(void* pages) { return pages == MAP_FAILED ? NULL : pages; }

void* jq_map_pages(size_t size) {
  size = whole_pages(size);
  // Only aligned ranges get huge pages, so map one more than is needed, and trim both ends.
  char* start = or_null(mmap(NULL, size + JQ_HUGE_PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0));
  if (!start) return NULL;
  size_t lead = whole_pages((uintptr_t)start) - (uintptr_t)start;
  if (lead > 0) munmap(start, lead);
  munmap(start + lead + size, JQ_HUGE_PAGE - lead);
  madvise(start + lead, size, MADV_HUGEPAGE);
  return start + lead;
}

void* jq_remap_pages(void* pages, size_t old_size, size_t new_size) {
  if (whole_pages(old_size) == whole_pages(new_size)) return pages;
  return or_null(mremap(pages, whole_pages(old_size), whole_pages(new_size), MREMAP_MAYMOVE));
}

void jq_unmap_pages(void* pages, size_t size) { munmap(pages, whole_pages(size)); }

void* jq_carve_pages(size_t size) {
  // The first region is in small pages, so that a short run does not wait for a huge one to be cleared.
  static _Alignas(64) char first_region[FIRST_REGION];
  static char* next = first_region;
  static size_t left = FIRST_REGION, region_size = JQ_HUGE_PAGE;
  if (left < size) {
    char* region = jq_map_pages(region_size);
    if (!region) return NULL;
    next = region;
    left = region_size;
    if (region_size < LARGEST_REGION) region_size *= 2;
  }
  left -= size;
  next += size;
  return next - size;
}
