#include "runtime/core/processor/simd.h"

#include <simdjson.h>

#include <atomic>
#include <cstdlib>
#include <string>

#include "runtime/core/base/fatal.h"
#include "runtime/core/processor/kernels.h"

namespace {

// The best one, unless the environment names another. Left to itself, simdjson takes an unknown name for a kernel that
// fails every call, and runs a known one on any processor.
const simdjson::implementation* choose_kernel() {
  const char* forced = std::getenv("SIMDJSON_FORCE_IMPLEMENTATION");
  std::string choices;
  for (const simdjson::implementation* kernel : simdjson::get_available_implementations()) {
    if (!jq_has_what_kernel_assumes(kernel->name().c_str()) || !kernel->supported_by_runtime_system()) continue;
    if (!forced || kernel->name() == forced) return kernel;
    choices += (choices.empty() ? "" : ", ") + kernel->name();
  }
  const std::string message = "SIMDJSON_FORCE_IMPLEMENTATION is '" + std::string(forced ? forced : "") +
                              "', which is not a kernel for this processor; unset it, or choose from: " + choices;
  jq_fatal(message.c_str());
}

}  // namespace

// Not a guarded static: a thread that fails waits for others, and they must not be waiting for it.
void jq_require_simd_kernel() {
  static std::atomic<bool> is_chosen;
  if (is_chosen.load(std::memory_order_acquire)) return;
  simdjson::get_active_implementation() = choose_kernel();
  is_chosen.store(true, std::memory_order_release);
}

bool jq_validate_utf8(jq_text text) {
  jq_require_simd_kernel();
  return simdjson::validate_utf8(text.bytes, text.length);
}

bool jq_simd_kernel_is(const char* name) {
  jq_require_simd_kernel();
  return simdjson::get_active_implementation()->name() == name;
}
