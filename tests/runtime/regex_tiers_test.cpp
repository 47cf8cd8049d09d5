// Random patterns find the same matches and captures on PCRE2's interpreter, as native code, and with no optimisation.
#include <gtest/gtest.h>

#include <cstdlib>
#include <initializer_list>
#include <memory>
#include <optional>
#include <random>
#include <string>
#include <vector>

#include "runtime/core/program/context.h"
#include "runtime/core/program/error.h"
#include "runtime/core/value/string.h"
#include "runtime/library/regex/engine.h"

namespace {

// Patterns and subjects share a small alphabet, so that about half of the searches find something.
class Generator {
 public:
  explicit Generator(unsigned seed) : random_(seed), ascii_(below(3) > 0) {}

  bool ascii() const { return ascii_; }
  std::string pattern() { return alternatives(1 + below(3)); }

  // Too few alternatives to be made a trie unless that is forced. They are of few parts, so that many start or end
  // alike.
  std::string list() {
    std::vector<std::string> parts = {"a", "b", pick({"c", "A", "k", "K", "\u212a", "é", "É", "."})};
    for (unsigned count = below(3); count > 0; count--) parts.push_back(term(1));
    const std::string start = below(3) == 0 ? term(1) : "";
    const std::string end = below(3) == 0 ? term(1) : "";
    const std::string opener = below(3) == 0 ? pick({"(?:", "("}) : "";
    std::string text;
    for (unsigned count = 2 + below(12); count > 0; count--) {
      text += opener + start;
      for (unsigned length = below(12) == 0 ? 0 : 1 + below(4); length > 0; length--)
        text += parts[below(parts.size())];
      text += end + (opener.empty() ? "" : ")") + (count > 1 ? "|" : "");
    }
    if (below(2) == 0) return text;
    text = pick({"(", "(?:", "^(?:", "(?i:", ".*(", "(?>"}) + text + ")";
    if (below(4) == 0) text += repetition();
    return text + sequence(0);
  }

  unsigned options() {
    unsigned options = 0;
    for (unsigned option : {JQ_REGEX_IGNORE_CASE, JQ_REGEX_DOT_ALL, JQ_REGEX_SKIP_EMPTY, JQ_REGEX_LONGEST}) {
      if (below(8) == 0) options |= option;
    }
    return options;
  }

  std::string subject() {
    std::string text;
    for (unsigned length = below(below(4) == 0 ? 40 : 10); length > 0; length--) {
      if (below(4) > 0) {
        text += pick({"a", "a", "b", "b", "c"});
      } else if (ascii_ || below(2) == 0) {
        text += pick({"A", "B", "k", "1", " ", ".", "\n", "\r\n"});
      } else {
        text += pick({"é", "é", "É", "\u212a", "漢", "😀", "\u0301", "\u200d", "\u2028"});
      }
    }
    return text;
  }

 private:
  unsigned below(size_t limit) { return random_() % limit; }
  std::string pick(std::initializer_list<const char*> choices) { return choices.begin()[below(choices.size())]; }

  std::string alternatives(unsigned depth) {
    std::string text = sequence(depth);
    while (below(3) == 0) text += "|" + sequence(depth);
    return text;
  }

  std::string sequence(unsigned depth) {
    std::string text;
    for (unsigned length = below(8) == 0 ? 0 : 1 + below(depth > 0 ? 4 : 2); length > 0; length--) text += term(depth);
    return text;
  }

  std::string term(unsigned depth) {
    if (below(10) == 0) return assertion(depth);
    std::string text = atom(depth);
    if (below(5) < 2) text += repetition();
    if (below(60) == 0) text += repetition();
    return text;
  }

  std::string repetition() {
    std::string bounds = pick({"*", "*", "*", "+", "+", "?", "?", "{0}", "{2}", "{3}", "{0,2}", "{1,3}", "{2,}"});
    return bounds + pick({"", "", "", "?", "+"});
  }

  std::string assertion(unsigned depth) {
    if (depth > 0 && below(2) == 0) return group(pick({"(?=", "(?!"}), depth);
    if (below(3) > 0) return pick({"^", "$", "\\b", "\\B", "\\A", "\\z", "\\Z", "\\G", "\\K", "(?i)", "(?m)", "(?s)"});
    std::string opener = pick({"(?<=", "(?<!"});
    return opener + character() + pick({")", "b)", "|ab)", "(.))"});
  }

  std::string atom(unsigned depth) {
    if (groups_ > 0 && below(12) == 0) return reference();
    if (depth == 0 || below(3) > 0) return character();
    if (below(2) == 0) return group(pick({"(?:", "(?:", "(?>", "(?>", "(?i:"}), depth);
    groups_++;
    return group("(", depth);
  }

  std::string group(const std::string& opener, unsigned depth) { return opener + alternatives(depth - 1) + ")"; }

  std::string reference() {
    std::string number = std::to_string(1 + below(groups_));
    // The character keeps a call from recursing for ever.
    if (below(8) == 0) return "a\\g<" + std::to_string(below(groups_ + 1)) + ">";
    if (below(3) > 0) return "\\k<" + number + ">";
    std::string if_set = sequence(0);
    return "(?(" + number + ")" + if_set + "|" + sequence(0) + ")";
  }

  std::string character() {
    if (below(5) < 3) return pick({"a", "a", "a", "b", "b", "c"});
    if (below(3) > 0) return pick({".", ".", "\\w", "\\W", "\\d", "\\s", "\\S", "[ab]", "[a-c]", "[^a]", "[^bc]"});
    return pick({"A", "k", "é", "😀", "\\.", "\\n", "\\R", "\\X", "\\O", "[aé]", "[^é]", "[^\\S\\W]", "[\\W\\d]",
                 "\\p{L}", "\\P{Ll}", "[[:upper:]]", "[^[:print:]é]"});
  }

  std::mt19937 random_;
  bool ascii_;
  unsigned groups_ = 0;
};

// The bounds of every match and of its groups. Nothing if the pattern backtracks too much.
using Matches = std::optional<std::vector<size_t>>;

Matches findAll(jq_regex* regex, const std::string& subject, unsigned options) {
  const jq_text text = {subject.data(), subject.size()};
  std::vector<size_t> found;
  for (size_t start = 0; start <= text.length;) {
    const size_t* bounds = nullptr;
    jq_regex_outcome outcome = jq_regex_find(regex, text, start, options, &bounds);
    if (outcome == JQ_REGEX_NOT_FOUND) break;
    if (outcome == JQ_REGEX_FAILED) {
      jq_release(jq_take_error());
      return std::nullopt;
    }
    found.insert(found.end(), bounds, bounds + 2 * (size_t{regex->group_count} + 1));
    start = bounds[1] > bounds[0] ? bounds[1] : jq_regex_step(text, bounds[1]);
  }
  return found;
}

// Nothing if the pattern has no metered variant, or overruns its budget.
Matches findAllMetered(jq_regex* regex, const std::string& subject, unsigned options) {
  jq_regex* metered = jq_regex_metered(regex);
  if (!metered) return std::nullopt;
  metered->work += 1000;  // So that it turns native after a few searches.
  jq_host host = {};
  host.is_speculative = true;
  jq_this_thread.host = &host;
  Matches matches = findAll(metered, subject, options);
  jq_this_thread.host = nullptr;
  return matches;
}

using Tier = decltype(jq_regex::tier);

// The tiers on which the engine may run a pattern that has not been used yet.
std::vector<Tier> tiersOf(const jq_regex& regex) {
  if (regex.tier == jq_regex::JQ_REGEX_NEVER_NATIVE) return {jq_regex::JQ_REGEX_NEVER_NATIVE};
  if (regex.has_calls) return {jq_regex::JQ_REGEX_NATIVE};
  return {jq_regex::JQ_REGEX_NEVER_NATIVE, jq_regex::JQ_REGEX_NATIVE};
}

// A pattern with PCRE2's optimisations off and no search for literals. It gives up early, which keeps the test short.
class Reference {
 public:
  Reference(const std::string& source, unsigned options, bool ascii, Tier tier) {
    jq_translation translation = jq_regex_translate({source.data(), source.size()}, options, ascii);
    std::string pattern = "(*LIMIT_MATCH=20000)(*NO_START_OPT)(*NO_AUTO_POSSESS)(*NO_DOTSTAR_ANCHOR)(*LF)";
    pattern.append(translation.pattern.bytes, translation.pattern.length);
    int error = 0;
    size_t offset = 0;
    pcre2_compile_context* context = pcre2_compile_context_create(nullptr);
#if PCRE2_MINOR >= 43
    pcre2_set_max_varlookbehind(context, 0);
#endif
    regex_.code = pcre2_compile(reinterpret_cast<PCRE2_SPTR>(pattern.data()), pattern.size(),
                                translation.needs_utf ? PCRE2_UTF : 0, &error, &offset, context);
    pcre2_compile_context_free(context);
    regex_.group_count = translation.group_count;
    regex_.literals_worthwhile_from = SIZE_MAX;
    regex_.tier = tier;
    if (tier == jq_regex::JQ_REGEX_NATIVE) pcre2_jit_compile(static_cast<pcre2_code*>(regex_.code), PCRE2_JIT_COMPLETE);
    jq_translation_free(&translation);
  }
  Reference(const Reference&) = delete;
  Reference& operator=(const Reference&) = delete;
  ~Reference() { pcre2_code_free(static_cast<pcre2_code*>(regex_.code)); }

  jq_regex* regex() { return &regex_; }

 private:
  jq_regex regex_ = {};
};

constexpr int kSubjects = 8;

unsigned patternCount() {
  const char* asked = std::getenv("JQJ_RANDOM_PATTERNS");
  return asked ? std::stoul(asked) : 20000;
}

struct Tally {
  unsigned patterns = 0;
  unsigned searches = 0;
  unsigned matched = 0;
  unsigned metered = 0;
  unsigned finders = 0;
};

void compareTiers(unsigned seed, Tally& tally) {
  Generator generator(seed);
  const std::string source = generator.pattern();
  const unsigned options = generator.options();
  jq_value pattern = jq_string(source.data(), source.size());
  jq_regex* regex = jq_regex_lookup(pattern, options, generator.ascii());
  jq_release(pattern);
  if (!regex) return jq_release(jq_take_error());
  if (regex->work > 0) return;  // An earlier seed gave the same pattern.
  regex->work = 1;

  const std::vector<Tier> tiers = tiersOf(*regex);
  Reference reference(source, options, generator.ascii(), tiers.front());
  regex->literals_worthwhile_from = 0;
  ASSERT_EQ(pcre2_jit_compile(static_cast<pcre2_code*>(regex->code), PCRE2_JIT_COMPLETE), 0) << source;
  tally.patterns++;
  for (int i = 0; i < kSubjects; i++) {
    const std::string subject = generator.subject();
    const Matches expected = findAll(reference.regex(), subject, options);
    if (!expected) continue;
    for (Tier tier : tiers) {
      regex->tier = tier;
      ASSERT_EQ(findAll(regex, subject, options), expected)
          << (tier == jq_regex::JQ_REGEX_NATIVE ? "warm " : "cold ") << source << " with options " << options << " on "
          << testing::PrintToString(subject);
    }
    if (const Matches metered = findAllMetered(regex, subject, options)) {
      ASSERT_EQ(metered, expected) << "metered " << source << " with options " << options << " on "
                                   << testing::PrintToString(subject);
      tally.metered++;
    }
    tally.searches++;
    tally.matched += !expected->empty();
  }
}

TEST(RegexTiers, AgreeOnRandomPatterns) {
  const unsigned count = patternCount();
  Tally tally;
  for (unsigned seed = 0; tally.patterns < count && seed < 2 * count; seed++) compareTiers(seed, tally);
  EXPECT_EQ(tally.patterns, count);
  EXPECT_GT(tally.searches, 7 * count);
  EXPECT_GT(tally.metered, tally.searches / 4 * 3);
  EXPECT_GT(tally.matched, tally.searches / 4);
  EXPECT_LT(tally.matched, tally.searches / 4 * 3);
}

// The pattern is wide, its lists are tries, and it has a finder where it can.
void compareLarge(unsigned seed, Tally& tally) {
  Generator generator(seed);
  const std::string source = seed % 4 == 0 ? generator.pattern() : generator.list();
  const unsigned options = generator.options();
  const uint32_t variant = options | (generator.ascii() ? JQ_REGEX_FOR_ASCII : 0);
  const std::unique_ptr<jq_regex, decltype(&jq_regex_free)> large(
      jq_regex_compile({source.data(), source.size()}, variant | JQ_REGEX_ALWAYS_LARGE), jq_regex_free);
  const std::vector<Tier> tiers = tiersOf(*large);
  Reference reference(source, options, generator.ascii(), tiers.front());
  if (!reference.regex()->code) return;
  ASSERT_TRUE(large->code && large->is_wide) << source;
  for (const jq_regex* regex = large.get(); regex; regex = regex->finder) {
    ASSERT_EQ(pcre2_jit_compile_32(static_cast<pcre2_code_32*>(regex->code), PCRE2_JIT_COMPLETE), 0) << source;
  }
  tally.patterns++;
  tally.finders += large->finder != nullptr;
  for (int i = 0; i < kSubjects; i++) {
    const std::string subject = generator.subject();
    const Matches expected = findAll(reference.regex(), subject, options);
    if (!expected) continue;
    for (Tier tier : tiers) {
      for (jq_regex* regex = large.get(); regex; regex = regex->finder) regex->tier = tier;
      ASSERT_EQ(findAll(large.get(), subject, options), expected)
          << (tier == jq_regex::JQ_REGEX_NATIVE ? "warm " : "cold ") << source << " with options " << options << " on "
          << testing::PrintToString(subject);
    }
    tally.searches++;
    tally.matched += !expected->empty();
  }
}

TEST(RegexTiers, LargePatternsAgreeWithSmallOnes) {
  const unsigned count = patternCount();
  Tally tally;
  for (unsigned seed = 0; seed < count; seed++) compareLarge(seed, tally);
  EXPECT_GT(tally.searches, 6 * count);
  EXPECT_GT(tally.matched, tally.searches / 4);
  EXPECT_GT(tally.finders, count / 4);
}

}  // namespace
