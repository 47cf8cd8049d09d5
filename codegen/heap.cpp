#include "codegen/heap.h"

#include <sys/mman.h>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <utility>

namespace jqj::codegen {
namespace {

// Blocks are cut from one range, and reused through a free list for each size. There is no lock, as the module is used
// by one thread at a time.
class Arena {
 public:
  static constexpr size_t kAlignment = 16;

  // Null if the block is large or the arena is full.
  void* allocate(size_t size) {
    if (size > kLargestBlock - sizeof(Header)) return nullptr;
    size_t block_size = round_up(size + sizeof(Header));
    if (void*& first = free_list(block_size)) return std::exchange(first, *static_cast<void**>(first));
    if (!next_) begin();
    if (block_size > static_cast<size_t>(memory_ + sizeof memory_ - next_)) return nullptr;
    char* block = std::exchange(next_, next_ + block_size) + sizeof(Header);
    header(block) = block_size;
    return block;
  }

  void release(void* block) { *static_cast<void**>(block) = std::exchange(free_list(header(block)), block); }

  bool owns(const void* block) const {
    return reinterpret_cast<uintptr_t>(block) - reinterpret_cast<uintptr_t>(memory_) < sizeof memory_;
  }

  static size_t capacity(void* block) { return header(block) - sizeof(Header); }

 private:
  using Header = uint64_t;  // The size of a block with its header.

  static constexpr size_t kHugePage = 2 << 20;
  static constexpr size_t kLargestBlock = 1 << 20;
  static constexpr size_t kFineSizes = 512;  // Above this, there are four sizes for each power of two.

  static Header& header(void* block) { return static_cast<Header*>(block)[-1]; }

  static size_t round_up(size_t size) {
    size_t step = size <= kFineSizes ? kAlignment : std::bit_floor(size) / 4;
    return (size + step - 1) & -step;
  }

  void*& free_list(size_t size) {
    if (size <= kFineSizes) return fine_lists_[size / kAlignment];
    size_t exponent = std::bit_width(size) - 1;
    return coarse_lists_[exponent][(size >> (exponent - 2)) % 4];
  }

  void begin() {
    char* start = memory_ + -reinterpret_cast<uintptr_t>(memory_) % kHugePage;
    madvise(start, sizeof memory_ - kHugePage, MADV_HUGEPAGE);
    next_ = start + kAlignment - sizeof(Header);
  }

  char* next_;
  void* fine_lists_[kFineSizes / kAlignment + 1];
  void* coarse_lists_[std::bit_width(kLargestBlock)][4];
  char memory_[8 * kHugePage];  // Aligning its start takes up to one of them.
};

Arena arena;  // All zero, so it is ready before LLVM's static constructors run.
bool uses_system_heap = false;

void* from_arena(size_t size) { return uses_system_heap ? nullptr : arena.allocate(size); }

}  // namespace

UsingSystemHeap::UsingSystemHeap() { uses_system_heap = true; }
UsingSystemHeap::~UsingSystemHeap() { uses_system_heap = false; }

// The linker's --wrap fixes these names.
extern "C" {

decltype(malloc) __real_malloc;
decltype(calloc) __real_calloc;
decltype(aligned_alloc) __real_aligned_alloc;
decltype(realloc) __real_realloc;
decltype(free) __real_free;

void* __wrap_malloc(size_t size) {
  void* block = from_arena(size);
  return block ? block : __real_malloc(size);
}

void* __wrap_calloc(size_t count, size_t size) {
  size_t total;
  void* block = __builtin_mul_overflow(count, size, &total) ? nullptr : from_arena(total);
  return block ? std::memset(block, 0, total) : __real_calloc(count, size);
}

void* __wrap_aligned_alloc(size_t alignment, size_t size) {
  return alignment <= Arena::kAlignment ? __wrap_malloc(size) : __real_aligned_alloc(alignment, size);
}

void __wrap_free(void* block) { arena.owns(block) ? arena.release(block) : __real_free(block); }

void* __wrap_realloc(void* block, size_t size) {
  if (!arena.owns(block)) return __real_realloc(block, size);
  if (size <= Arena::capacity(block)) return block;
  void* larger = __wrap_malloc(size);
  if (!larger) return nullptr;
  std::memcpy(larger, block, Arena::capacity(block));
  arena.release(block);
  return larger;
}
}

}  // namespace jqj::codegen
