// Any pattern translates safely, and its forms for ASCII and for all subjects find the same matches in ASCII.
#include <cstdlib>
#include <optional>
#include <string_view>
#include <vector>

#include "runtime/core/program/error.h"
#include "runtime/core/value/string.h"
#include "runtime/library/regex/engine.h"
#include "runtime/primitives.h"

namespace {

constexpr size_t kLongestPattern = 200;
constexpr std::string_view kAsciiSubject = "aAb 1_-k\n$[]";

// The bounds of the first match, which are empty if there is none. Nothing after an error.
std::optional<std::vector<size_t>> firstMatch(jq_value pattern, unsigned options, bool asciiForm) {
  jq_regex* regex = jq_regex_lookup(pattern, options, asciiForm);
  const size_t* bounds = nullptr;
  jq_regex_outcome outcome =
      regex ? jq_regex_find(regex, {kAsciiSubject.data(), kAsciiSubject.size()}, 0, options, &bounds) : JQ_REGEX_FAILED;
  if (outcome == JQ_REGEX_NOT_FOUND) return std::vector<size_t>();
  if (outcome == JQ_REGEX_FOUND) return std::vector<size_t>(bounds, bounds + 2 * (regex->group_count + 1));
  jq_release(jq_take_error());
  return std::nullopt;
}

void runBuiltins(jq_value pattern, bool longest) {
  jq_value subject = jq_string_from_c("aé Ω😀\nb²1");
  for (auto* primitive : {jq_op_regex_matches, jq_op_regex_pieces}) {
    jq_value result = primitive(subject, pattern, jq_string_from_c(longest ? "gl" : "g"));
    jq_release(jq_is_failed(result) ? jq_take_error() : result);
  }
  jq_release(subject);
}

}  // namespace

// The first byte holds the options, and the rest is the pattern.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size == 0 || size > kLongestPattern) return -1;
  unsigned options = data[0] % JQ_REGEX_GLOBAL;
  jq_value pattern = jq_string_repaired(reinterpret_cast<const char*>(data) + 1, size - 1);
  auto fast = firstMatch(pattern, options, true);
  auto general = firstMatch(pattern, options, false);
  if (fast && general && fast != general) std::abort();
  runBuiltins(pattern, options & JQ_REGEX_LONGEST);
  jq_release(pattern);
  return 0;
}
