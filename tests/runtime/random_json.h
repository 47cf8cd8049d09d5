// Seeded JSON texts, clean or damaged.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>

class RandomJson {
 public:
  explicit RandomJson(uint64_t seed) : state_(seed) {}

  // SplitMix64, so that a seed means the same everywhere.
  uint64_t bits() {
    uint64_t mixed = state_ += 0x9E3779B97F4A7C15;
    mixed = (mixed ^ mixed >> 30) * 0xBF58476D1CE4E5B9;
    mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EB;
    return mixed ^ mixed >> 31;
  }

  size_t below(size_t limit) { return bits() % limit; }

  std::string number() {
    std::string text = below(4) ? "" : "-";
    text += below(4) ? digits(1, '1') : "0";
    if (text.back() != '0') text += digits(below(below(4) ? 6 : 22));
    if (below(2) == 0) {
      text += "." + std::string(below(4) ? 0 : below(9), '0');
      text += digits(1 + below(below(4) ? 4 : 20));
    }
    if (below(8) == 0) {
      text += pick({"e", "E", "e+", "e-", "E-"});
      text += digits(1 + below(3));
    }
    return text;
  }

  // Standard JSON, with repeated keys, escapes and whitespace.
  std::string records(size_t count) {
    std::string text;
    for (size_t i = 0; i < count; i++) {
      is_spaced_ = below(3) == 0;
      text += value(3);
      text += pick({"\n", "\n", "\n", " ", "\r\n", "\n\n"});
    }
    return text;
  }

  std::string damaged(std::string text) {
    for (size_t faults = 1 + below(2); faults > 0; faults--) {
      size_t place = below(text.size() + 1);
      text.erase(place, below(3));
      text.insert(place,
                  pick({"",    "\"",    "\\",      ",",  ":", "[",  "]",  "{",    "}",    "\n",       " ",
                        "0",   "-",     ".",       "e",  "x", "\t", "\f", "\x1E", "\xFF", "\xE2\x82", "\xEF\xBB\xBF",
                        "NaN", "\\u12", "\\ud83d", "nul"}));
    }
    return text;
  }

 private:
  const char* pick(std::initializer_list<const char*> choices) { return choices.begin()[below(choices.size())]; }
  const char* space() { return is_spaced_ && below(3) == 0 ? pick({" ", " ", "\n  ", "\t", "\r"}) : ""; }

  std::string digits(size_t count, char least = '0') {
    std::string text;
    while (text.size() < count) text += static_cast<char>(least + below('9' + 1 - least));
    return text;
  }

  std::string string() {
    std::string text = "\"";
    for (size_t parts = below(below(4) ? 3 : 12); parts > 0; parts--) {
      text += below(4)
                  ? pick({"a", "b", "id", "kubernetes_", "x y", "é", "€", "😀", ",", "]}", ":"})
                  : pick({"\\n", "\\\"", "\\\\", "\\/", "\\u0061", "\\u0000", "\\u00E9", "\\ud83d\\ude00", "\x7F"});
    }
    return text + "\"";
  }

  std::string container(int depth, bool is_object) {
    bool is_wide = below(40) == 0;
    std::string text = is_object ? "{" : "[";
    for (size_t i = 0, size = is_wide ? 60 + below(below(4) ? 20 : 240) : below(6); i < size; i++) {
      text += i > 0 ? "," : "";
      text += space();
      if (is_object) {
        text += is_wide && below(50) ? "\"k" + std::to_string(i) + "\"" : string();
        text += space() + std::string(":");
      }
      text += value(is_wide ? 0 : depth - 1);
    }
    return text + space() + (is_object ? "}" : "]");
  }

  std::string value(int depth) {
    std::string text = space();
    switch (below(depth > 0 ? 9 : 5)) {
      case 0: text += pick({"null", "true", "false"}); break;
      case 1:
      case 2: text += number(); break;
      case 3:
      case 4: text += string(); break;
      default: text += container(depth, below(3) != 0);
    }
    return text + space();
  }

  uint64_t state_;
  bool is_spaced_ = false;
};
