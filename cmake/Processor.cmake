# What the build must know of the processor that the product will run on.
#
# The rest of what differs is in runtime/core/processor/ and codegen/processor.cpp. All other vector code uses Clang's
# generic vectors. Threads share data only through locks and atomics, which hold under AArch64's memory order.

if(CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
  set(JQJ_LLVM_TARGET x86)
  set(JQJ_DEBIAN_ARCHITECTURE amd64)
  # The interpreter of layouts is built a second time with these, for the processors that have them.
  set(JQJ_TUNING -mavx2 -mbmi -mbmi2 -mpopcnt)
elseif(CMAKE_SYSTEM_PROCESSOR STREQUAL "aarch64")
  set(JQJ_LLVM_TARGET aarch64)
  set(JQJ_DEBIAN_ARCHITECTURE arm64)
  set(JQJ_TUNING "")
else()
  message(FATAL_ERROR "jqj runs on x86_64 and aarch64, and this is ${CMAKE_SYSTEM_PROCESSOR}")
endif()

# Results must not depend on the processor: `char` is unsigned on AArch64, and a fused multiply-add would round
# differently from jq.
set(JQJ_SEMANTIC_OPTIONS -fsigned-char -ffp-contract=off -fno-math-errno)

# For the commands that call the compiler themselves.
set(JQJ_TARGET_OPTION "")
if(CMAKE_C_COMPILER_TARGET)
  set(JQJ_TARGET_OPTION --target=${CMAKE_C_COMPILER_TARGET})
endif()
