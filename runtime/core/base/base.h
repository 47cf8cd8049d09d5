// Macros that every runtime header uses.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
#define JQ_BEGIN_C extern "C" {
#define JQ_END_C }
#else
#define JQ_BEGIN_C
#define JQ_END_C
#endif

// Marks a function that is defined in a header. runtime/inline.c holds the one external copy, and is also the
// bitcode that native code inlines from. Such a function may name no static and no thread-local.
#ifndef JQ_INLINE
#define JQ_INLINE extern inline __attribute__((gnu_inline, always_inline))
#endif

// Marks a function for errors and other rare cases, so that its callers are laid out for not calling it.
#define JQ_COLD __attribute__((cold, noinline))
#define JQ_LIKELY(condition) __builtin_expect(!!(condition), 1)
#define JQ_UNLIKELY(condition) __builtin_expect(!!(condition), 0)

// Bytes that belong to someone else. Not NUL-terminated.
typedef struct jq_text {
  const char* bytes;
  size_t length;
} jq_text;
