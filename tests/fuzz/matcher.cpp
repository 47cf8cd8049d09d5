// Pits the matcher against the exact reader. The first byte chooses the framing and the projection. The next two choose
// a seeded log and a record of it, to which the rest is a list of edits: that finds near fits with no corpus. If they
// choose no log, the rest is a text to learn from and to match.
#include <cstdio>
#include <cstdlib>
#include <map>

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

// Learning takes far longer than matching, so each of these is made once.
struct LearnedLog {
  LearnedLog(jq_learner_options options, uint64_t seed) : matching(options) {
    RandomLog log(seed, options.separation == JQ_BY_SPACE);
    check(matching, log.lines(options.forced_sample));
    for (int i = 0; i < 16; i++) records.push_back(i % 2 ? log.odd_record() : log.record());
  }

  readings::Matching matching;
  std::vector<std::string> records;
};

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  constexpr size_t kSmallSample = 3, kSampleWithMaps = 40, kLogs = 48;
  if (size < 3) return 0;
  size_t way = data[0] % (3 * readings::projections().size()), seed = data[1] % (kLogs + 8);
  jq_learner_options options = {.projection = readings::projections()[way / 3],
                                .copies_views = true,
                                .separation = readings::kSeparations[way % 3],
                                .forced_sample = seed % 2 ? kSmallSample : kSampleWithMaps};
  std::string_view rest(reinterpret_cast<const char*>(data) + 3, size - 3);
  if (seed >= kLogs) {
    readings::Matching matching(options);
    check(matching, rest);
    return 0;
  }

  static auto& logs = *new std::map<std::pair<size_t, size_t>, LearnedLog>;
  LearnedLog& log = logs.try_emplace({way, seed}, options, seed).first->second;
  std::string text = edited(log.records[data[2] % log.records.size()], rest);
  check(log.matching, data[2] < 128 ? text : text + "\n" + log.records[0] + "\n");
  return 0;
}
