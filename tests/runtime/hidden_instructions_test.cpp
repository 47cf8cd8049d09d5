// A virtual machine may hide VBMI and offer the rest of AVX-512. QEMU emulates neither, so this test hides it from the
// compiler's own record of the processor. tests/driver/processors_test.py covers the older instructions.
#ifdef __x86_64__
#include <gtest/gtest.h>

#include "runtime/core/processor/simd.h"

// What __builtin_cpu_supports reads. Its layout is part of the ABI.
struct ProcessorModel {
  unsigned vendor, type, subtype, features;
};
extern ProcessorModel processor_model __asm__("__cpu_model");

namespace {

constexpr unsigned kVbmi = 1U << 26;

[[noreturn]] void choose_without_vbmi() {
  unsetenv("SIMDJSON_FORCE_IMPLEMENTATION");
  processor_model.features &= ~kVbmi;
  _exit(jq_simd_kernel_is("haswell") ? 0 : 1);
}

TEST(HiddenInstructions, Avx512IsNotUsedWithoutVbmi) {
  if (!__builtin_cpu_supports("avx512vbmi2")) GTEST_SKIP() << "this processor has no AVX-512";
  // The choice is made once, so it takes a new process.
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  EXPECT_EXIT(choose_without_vbmi(), testing::ExitedWithCode(0), "");
}

}  // namespace
#endif
