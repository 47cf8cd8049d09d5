// PCRE2. Its library for bytes holds a compiled pattern of at most 64 KiB, so a larger pattern is *wide*: it and its
// subjects go to the library for 32-bit code units.
#pragma once

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

// The JIT of PCRE2 10.42 remembers where a repeated character has failed, and does not try it there again. That is
// wrong inside an atomic group and after alternatives. It applies this only up to the first look-around, so an empty
// one confines it, and leaves the other optimisations on.
#define JQ_EARLY_FAIL_BARRIER "(?=)"

// From 10.45 on, the JIT looks for the first few characters of each way through a pattern. If it gives one up at a
// counted repetition, it applies that count to the next way too. This matches nothing, and makes it give up before.
#define JQ_PREFIX_BARRIER (PCRE2_MINOR >= 45 ? "(?:){0}" : "")

// Calls pcre2_NAME in one library or the other. The types of their pointers differ, so those are passed as void*.
#define JQ_PCRE(is_wide, name, ...) ((is_wide) ? pcre2_##name##_32(__VA_ARGS__) : pcre2_##name##_8(__VA_ARGS__))

// The same, for a function that returns a pointer.
#define JQ_PCRE_NEW(is_wide, name, ...) \
  ((is_wide) ? (void*)pcre2_##name##_32(__VA_ARGS__) : (void*)pcre2_##name##_8(__VA_ARGS__))
