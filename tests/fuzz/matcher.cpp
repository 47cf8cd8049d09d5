// Pits the matcher against the exact reader. The first byte chooses the framing and the projection. The second chooses
// a seeded log, or none. The rest is read as it is, and also as edits to a record of that log, which is a way to near
// fits that needs no corpus.
#include <cstdio>
#include <cstdlib>

#include "tests/runtime/matchings.h"
#include "tests/runtime/random_log.h"

namespace {

void check(readings::Matching& matching, std::string_view text) {
  std::string disagreement = matching.read(text).disagreement;
  if (disagreement.empty()) return;
  std::fprintf(stderr, "disagrees with the exact reader: %s\n", disagreement.c_str());
  std::abort();
}

// An edit is a place in two bytes, a byte with how much to remove and how much to insert, and then that text.
std::string edited(std::string text, std::string_view edits) {
  while (edits.size() >= 3) {
    auto byte = [&](size_t i) -> size_t { return static_cast<uint8_t>(edits[i]); };
    std::string_view inserted = edits.substr(3, byte(2) % 32);
    text.replace((byte(0) + 256 * byte(1)) % (text.size() + 1), byte(2) / 32, inserted);
    edits.remove_prefix(3 + inserted.size());
  }
  return text;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  constexpr size_t kSample = 3;
  if (size < 2) return 0;
  bool by_lines = data[0] % 2;
  jq_projection projection = readings::projections()[data[0] / 2 % readings::projections().size()];
  readings::Matching matching({.projection = projection, .by_lines = by_lines, .forced_sample = kSample});
  std::string_view rest(reinterpret_cast<const char*>(data) + 2, size - 2);
  if (data[1] % 2) {
    RandomLog log(data[1] / 2, !by_lines);
    check(matching, log.lines(kSample));
    std::string record = data[0] < 128 ? log.record() : log.odd_record();
    check(matching, edited(record, rest));
    check(matching, edited(record, rest) + "\n" + record + "\n");
  }
  check(matching, rest);
  return 0;
}
