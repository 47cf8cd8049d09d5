// The module's own heap. LLVM touches megabytes of fresh memory in a few milliseconds, and with the system's malloc
// the page faults cost a fifth of a compilation. The linker sends the module's calls of malloc to huge pages instead.
#pragma once

namespace jqj::codegen {

// While one exists, memory comes from the system's malloc, so that code outside the module can free it.
class UsingSystemHeap {
 public:
  UsingSystemHeap();
  ~UsingSystemHeap();
  UsingSystemHeap(const UsingSystemHeap&) = delete;
  UsingSystemHeap& operator=(const UsingSystemHeap&) = delete;
};

}  // namespace jqj::codegen
