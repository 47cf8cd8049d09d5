// Functions that glibc gained after 2.34, and that our objects or the system's static libraries call. They are weak
// because jqc links them with a static C library, which may have its own.
#include <dlfcn.h>
#include <link.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/random.h>

#define WEAK __attribute__((weak))

// LLVM names temporary files with it.
WEAK uint32_t arc4random(void) {
  uint32_t bits;
  if (getrandom(&bits, sizeof bits, 0) != sizeof bits) __builtin_trap();
  return bits;
}

#if __GLIBC_PREREQ(2, 35)

typedef struct object_search {
  uintptr_t address;
  struct dl_find_object* result;
} object_search;

static int take_if_it_has_address(struct dl_phdr_info* object, size_t size, void* data) {
  (void)size;
  const object_search* search = data;
  struct dl_find_object found = {0};
  for (size_t i = 0; i < object->dlpi_phnum; i++) {
    const ElfW(Phdr)* segment = &object->dlpi_phdr[i];
    uintptr_t start = object->dlpi_addr + segment->p_vaddr;
    if (segment->p_type == PT_GNU_EH_FRAME) found.dlfo_eh_frame = (void*)start;
    if (segment->p_type == PT_LOAD && search->address - start < segment->p_memsz) {
      found.dlfo_map_start = (void*)start;
      found.dlfo_map_end = (void*)(start + segment->p_memsz);
    }
  }
  if (!found.dlfo_map_end) return false;
  *search->result = found;
  return true;
}

// libgcc finds the unwinding tables with it. `new (std::nothrow)` needs them when memory runs out.
WEAK int _dl_find_object(void* address, struct dl_find_object* result) {
  return dl_iterate_phdr(take_if_it_has_address, &(object_search){(uintptr_t)address, result}) ? 0 : -1;
}

#endif

// From 2.38 on, the headers turn these names into those of C23's variants, which also read the prefix 0b. Nothing here
// gives them one.
#define AS_BEFORE_C23(type, name)                             \
  type older_##name(const char*, char**, int) __asm__(#name); \
  WEAK type __isoc23_##name(const char* text, char** end, int base) { return older_##name(text, end, base); }

AS_BEFORE_C23(long, strtol)
AS_BEFORE_C23(long long, strtoll)
AS_BEFORE_C23(unsigned long, strtoul)
AS_BEFORE_C23(unsigned long long, strtoull)
