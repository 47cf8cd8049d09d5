// Pits the readers against each other, and salvage against its rules. The first byte says how finely the rest is cut.
#include <cstdio>
#include <cstdlib>

#include "tests/runtime/salvagings.h"

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size == 0) return 0;
  std::string_view text(reinterpret_cast<const char*>(data) + 1, size - 1);
  std::string way = readings::disagreement(text, 1 + data[0]);
  if (way.empty()) way = readings::salvage_disagreement(text, 1 + data[0]);
  if (way.empty()) return 0;
  std::fprintf(stderr, "disagrees with the exact reader: %s\n", way.c_str());
  std::abort();
}
