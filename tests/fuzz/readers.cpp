// Pits the two readers against each other. The first byte says how finely the rest is cut.
#include <cstdio>
#include <cstdlib>

#include "tests/runtime/readings.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size == 0) return 0;
  std::string way = readings::disagreement({reinterpret_cast<const char*>(data) + 1, size - 1}, 1 + data[0]);
  if (way.empty()) return 0;
  std::fprintf(stderr, "disagrees with the exact reader: %s\n", way.c_str());
  std::abort();
}
