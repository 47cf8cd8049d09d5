// Leaving out the tests that a sanitizer cannot run.
#pragma once

#include <gtest/gtest.h>

#ifdef JQ_SANITIZED
#define SKIP_IF_SANITIZED() GTEST_SKIP() << "sanitizers need larger frames, and more address space than the cap"
#else
#define SKIP_IF_SANITIZED()
#endif

#if __has_feature(thread_sanitizer)
#define SKIP_IF_STACK_IS_SHADOWED() GTEST_SKIP() << "the thread sanitizer cannot follow so deep a stack"
#else
#define SKIP_IF_STACK_IS_SHADOWED()
#endif
