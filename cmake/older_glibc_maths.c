// glibc gave these functions new symbol versions, which differ from the first only in not calling the error handler of
// System V. The first versions call the same code, and every glibc has them. The linker's --wrap fixes the names.

#ifdef __x86_64__
#define FIRST_VERSION "GLIBC_2.2.5"
#else
#define FIRST_VERSION "GLIBC_2.17"
#endif

#define USE_FIRST_VERSION(name, parameters, arguments)          \
  double first_##name parameters;                               \
  __asm__(".symver first_" #name ", " #name "@" FIRST_VERSION); \
  double __wrap_##name parameters { return first_##name arguments; }

USE_FIRST_VERSION(exp10, (double x), (x))
USE_FIRST_VERSION(fmod, (double x, double y), (x, y))
USE_FIRST_VERSION(hypot, (double x, double y), (x, y))
