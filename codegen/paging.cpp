// A compilation runs code from all over this module, once, and in small pages the faults cost more than the work. So
// the module asks for huge pages, which takes effect when the kernel next reads the file from disk.
#include <sys/mman.h>

// The linker defines these, around the module's constants and code.
extern "C" [[gnu::visibility("hidden")]] char __ehdr_start[], _etext[];

namespace jqj::codegen {
namespace {

// The priority puts it before LLVM's static constructors.
[[gnu::constructor(101)]] void ask_for_huge_pages() { madvise(__ehdr_start, _etext - __ehdr_start, MADV_HUGEPAGE); }

}  // namespace
}  // namespace jqj::codegen
