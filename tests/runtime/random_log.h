// Seeded logs: records that share a layout, and records that nearly fit it.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "tests/runtime/random_json.h"

class RandomLog {
 public:
  // Only with `may_span_lines` are some logs indented.
  RandomLog(uint64_t seed, bool may_span_lines) : random_(seed) {
    is_tidy_ = random_.below(3) == 0;
    spacing_ = kSpacings[is_tidy_ ? 0 : random_.below(may_span_lines ? 4 : 3)];
    shape_ = random_.below(8) ? object_shape(2) : Shape{.kind = kArray, .parts = {object_shape(1)}};
  }

  // None of these three ends in a line feed.

  std::string record() { return text_of(shape_); }

  // Still JSON, unless it has been given a bad token.
  std::string odd_record() {
    Shape shape = shape_;
    alter(shape);
    Spacing usual = std::exchange(spacing_, random_.below(8) ? spacing_ : kSpacings[random_.below(4)]);
    std::string text = text_of(shape);
    spacing_ = usual;
    return text;
  }

  std::string damaged_record() {
    std::string text = record();
    size_t place = random_.below(text.size());
    switch (random_.below(6)) {
      case 0: return text.substr(0, place);
      case 1: return text.erase(place, 1);
      case 2: return text.insert(place, 1, byte());
      case 3: return text.replace(place, 1, 1, byte());
      case 4: return text + pick({" ", "\r", " 1", "x", ",", "}", "{}", "\t[]"});
      default: return random_.damaged(text);
    }
  }

  std::string near_fit() { return random_.below(2) ? odd_record() : damaged_record(); }

  std::string lines(size_t count) {
    std::string text;
    for (size_t i = 0; i < count; i++) text += record() + "\n";
    return text;
  }

 private:
  enum Kind { kString, kInteger, kNumber, kKeyword, kAnyScalar, kWords, kMap, kObject, kArray, kVerbatim };

  struct Shape {
    Kind kind;
    std::string key = "";  // As it is spelt.
    bool is_optional = false;
    std::vector<Shape> parts = {};
    std::string text = "";  // For kVerbatim.
  };

  struct Spacing {
    const char *inside, *comma, *colon;
  };
  static constexpr Spacing kSpacings[] = {
      {"", ",", ":"}, {"", ", ", ": "}, {" ", " ,\t", " : "}, {"\n", ",\n  ", ": "}};

  std::string pick(std::initializer_list<const char*> choices) {
    return choices.begin()[random_.below(choices.size())];
  }

  char byte() {
    const std::string telling = "\"\\{}[],: \t\r\n019-+.eEuftn/\x7F";
    return random_.below(4) ? telling[random_.below(telling.size())] : static_cast<char>(random_.below(256));
  }

  // Its length is near that of a vector, of the longest edge, or of the longest key on a tape.
  std::string long_key() {
    const size_t lengths[] = {12, 26, 58, 114, 250};
    std::string key(lengths[random_.below(5)] + random_.below(10), 'k');
    key[random_.below(key.size())] = 'x';
    return key;
  }

  Shape value_shape(int depth) {
    auto kind = static_cast<Kind>(random_.below(depth > 0 ? kArray + 1 : kWords + 1));
    if (kind == kMap) return {.kind = kMap, .parts = {value_shape(depth - 1)}};
    if (kind == kObject) return object_shape(depth - 1);
    return kind == kArray ? Shape{.kind = kArray, .parts = {value_shape(depth - 1)}} : Shape{kind};
  }

  Shape object_shape(int depth) {
    std::vector<std::string> keys;
    for (const char* key : {"id", "a", "b", "", "é.€", "x y"}) {
      if (random_.below(3)) keys.emplace_back(key);
    }
    if (random_.below(4) == 0) keys.push_back(long_key());
    bool is_wide = random_.below(12) == 0;
    for (size_t i = is_wide ? 58 + random_.below(12) : 0; i > 0; i--) keys.push_back("k" + std::to_string(i));

    Shape object = {kObject};
    for (const std::string& key : keys) {
      Shape& member = object.parts.emplace_back(value_shape(is_wide ? 0 : depth));
      member.key = key;
      member.is_optional = random_.below(is_wide ? 20 : 4) == 0;
    }
    return object;
  }

  // Of any length up to two vectors, so that what follows falls at every offset.
  std::string filler() { return std::string(random_.below(random_.below(4) ? 8 : 70), 's'); }

  std::string string() {
    std::string text = '"' + filler();
    while (!is_tidy_ && random_.below(4) == 0)
      text += pick({"é", "😀", "\\n", "\\\"", "\\\\", "\\/", "\\u00e9", "\x7F", ",\\\"a\\\":"});
    return text + filler() + '"';
  }

  // Its keys are data.
  std::string map_key() { return '"' + std::to_string(random_.below(1'000'000)) + '"' + spacing_.colon; }

  // An array or map of a few short strings.
  std::string words(bool is_map) {
    std::string text;
    for (size_t i = random_.below(random_.below(8) ? 4 : 9); i > 0; i--) {
      text += (text.empty() ? "" : spacing_.comma) + (is_map ? map_key() : "");
      text += '"' + (random_.below(8) ? std::string(random_.below(4), 'w') : pick({",", ":", "]", "}"})) + '"';
    }
    return is_map ? '{' + text + '}' : '[' + text + ']';
  }

  std::string text_of(const Shape& shape) {
    switch (shape.kind) {
      case kString: return string();
      case kInteger: return std::to_string(random_.bits() >> random_.below(64));
      case kNumber: return is_tidy_ ? std::to_string(random_.below(1000)) + ".25" : random_.number();
      case kKeyword: return pick({"true", "false", "null"});
      case kAnyScalar: return text_of({static_cast<Kind>(random_.below(kAnyScalar))});
      case kWords: return words(shape.key.size() % 2);
      case kVerbatim: return shape.text;
      default: return container_text(shape);
    }
  }

  std::string container_text(const Shape& shape) {
    std::string text;
    auto add = [&](const std::string& part) { text += (text.empty() ? spacing_.inside : spacing_.comma) + part; };
    if (shape.kind == kArray) {
      for (size_t i = random_.below(random_.below(20) ? 4 : 20); i > 0; i--) add(text_of(shape.parts[0]));
      return '[' + text + ']';
    }
    if (shape.kind == kMap) {
      for (size_t i = random_.below(random_.below(40) ? 4 : 80); i > 0; i--) add(map_key() + text_of(shape.parts[0]));
      return '{' + text + '}';
    }
    for (const Shape& member : shape.parts) {
      if (!member.is_optional || random_.below(2)) add('"' + member.key + '"' + spacing_.colon + text_of(member));
    }
    return '{' + text + spacing_.inside + '}';
  }

  std::string odd_value() {
    size_t size = random_.below(2) ? 28 + random_.below(8) : 120 + random_.below(16);
    switch (random_.below(8)) {
      case 0: return std::string(size, '[') + std::string(size - random_.below(2), ']');
      case 1: return pick({"", "-", "0.", "1."}) + std::string(size, '7') + pick({"", "", ".", ".5", "e", "e1"});
      case 2: return text_of(value_shape(2));
      case 3:
        return pick({"nul", "nulll", "True", "fals", "frue", "talse", "nan", "NaN", "-Infinity", "", "{}", "[ ]",
                     R"({"1":"a","1":"b"})", R"({"\u0031":1})"});
      case 4:
      case 5:
        return pick({"-0",          "00",
                     "01",          "-01",
                     "-",           "+1",
                     ".5",          "-.5",
                     "1.",          "1.e3",
                     "1.2.3",       "1e",
                     "1E+",         "1e1000",
                     "1-",          "0x1",
                     "1.0",         "0.0000001",
                     "-0.00000012", "0.000001",
                     "0e0",         "100000000000000000001"});
      default:
        return '"' + filler() +
               pick({"\\x", "\\u12", "\\u12G4", "\\", "\\\\\\", "\\ud83d", "\\ude00", "\\ud83d\\ude00", "\\u0000",
                     "\\u001f", "\\u0041", "\\b\\f\\r\\t", "\t", "\n", "\x01", "\xFF", "\xC3", "\xC0\x80",
                     "\xED\xA0\x80"}) +
               filler() + '"';
    }
  }

  void alter_members(std::vector<Shape>& members) {
    auto anywhere = [&] { return members.begin() + static_cast<ptrdiff_t>(random_.below(members.size() + 1)); };
    Shape& member = members[random_.below(members.size())];
    switch (random_.below(6)) {
      case 0: members.insert(anywhere(), Shape(member)); break;
      case 1:
        members.insert(anywhere(), {kAnyScalar, pick({"\\u0061", "\\u0069d", "absent", "\\\"", "\\q", "\x7F"})});
        break;
      case 2: members.insert(anywhere(), {kAnyScalar, long_key()}); break;
      case 3: member.key.replace(random_.below(member.key.size() + 1), 1, "y"); break;
      case 4:
        for (size_t i = members.size(); i > 1; i--) std::swap(members[i - 1], members[random_.below(i)]);
        break;
      default:
        for (size_t i = 55 + random_.below(80); i > 0; i--) members.push_back({kInteger, "k" + std::to_string(i)});
    }
  }

  void alter(Shape& shape) {
    if (shape.kind == kObject && !shape.parts.empty() && random_.below(3) == 0) return alter_members(shape.parts);
    if (!shape.parts.empty()) return alter(shape.parts[random_.below(shape.parts.size())]);
    shape = {.kind = kVerbatim, .key = shape.key, .text = odd_value()};
  }

  RandomJson random_;
  bool is_tidy_;  // Whether its usual records are spelt as `jq -c` prints them, so that their text can be copied.
  Spacing spacing_;
  Shape shape_;
};
