#include "runtime/core/processor/simd.h"

#include <simdjson.h>

#include <atomic>
#include <cstdlib>
#include <string>

#include "runtime/core/base/fatal.h"

namespace {

// simdjson takes an unknown name for a kernel that fails every call, and runs a known one on any processor.
void check_forced_kernel() {
  const char* forced = std::getenv("SIMDJSON_FORCE_IMPLEMENTATION");
  if (!forced) return;
  std::string choices;
  for (const simdjson::implementation* kernel : simdjson::get_available_implementations()) {
    if (!kernel->supported_by_runtime_system()) continue;
    if (kernel->name() == forced) return;
    choices += (choices.empty() ? "" : ", ") + kernel->name();
  }
  const std::string message = "SIMDJSON_FORCE_IMPLEMENTATION is '" + std::string(forced) +
                              "', which is not a kernel for this processor; unset it, or choose from: " + choices;
  jq_fatal(message.c_str());
}

}  // namespace

// Not a guarded static: a thread that fails waits for others, and they must not be waiting for it.
void jq_require_simd_kernel() {
  static std::atomic<bool> checked;
  if (checked.load(std::memory_order_relaxed)) return;
  check_forced_kernel();
  checked.store(true, std::memory_order_relaxed);
}

bool jq_validate_utf8(jq_text text) {
  jq_require_simd_kernel();
  return simdjson::validate_utf8(text.bytes, text.length);
}

bool jq_simd_kernel_is(const char* name) {
  jq_validate_utf8({"", 0});  // The first use makes the choice.
  return simdjson::get_active_implementation()->name() == name;
}
