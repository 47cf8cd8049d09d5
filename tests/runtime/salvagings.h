// Reads one text with --on-invalid salvage in each of the ways that the reader allows. They must all agree with a plain
// statement of the rules, which shares only the exact reader with them.
#pragma once

#include <algorithm>
#include <cstring>
#include <utility>
#include "runtime/input/reader/reader.h"
#include "runtime/input/reader/salvager.h"
#include "runtime/input/reader/scanner.h"
#include "tests/runtime/readings.h"

namespace readings {

struct Salvaged {
  Results records;  // Each with its prefix and its line.
  uint64_t lost_lines = 0;
  uint64_t first_lost = 0;

  // Consumes both values.
  void add(jq_value record, jq_value prefix, uint64_t line) {
    records.push_back(std::to_string(line) + printed(prefix) + described(record));
  }
  bool operator==(const Salvaged&) const = default;
};

class SalvageRules {
 public:
  explicit SalvageRules(std::string_view text) {
    bool is_closing = false;  // Whether `text` is what follows an indented record on its last line.
    while (!text.empty()) {
      const size_t length = read_indented(text, is_closing);
      if (length == 0) {
        const std::string_view part = text.substr(0, text.find_first_of(kEnds));
        if (!(is_closing ? read_chain(after_separators(part), "", false) : read_part(part))) lose_line();
        line_ += text.substr(part.size()).starts_with('\n');
        text.remove_prefix(std::min(part.size() + 1, text.size()));
      }
      text.remove_prefix(length);
      is_closing = length > 0;
    }
  }

  Salvaged result;

 private:
  static constexpr const char* kBlanks = " \t\r";
  static constexpr std::string_view kEnds{"\n\0\x1E", 3};

  void lose_line() {
    if (std::exchange(last_lost_, line_) != line_ && result.lost_lines++ == 0) result.first_lost = line_;
  }

  static std::string_view after(std::string_view text, const char* set) {
    return text.substr(std::min(text.find_first_not_of(set), text.size()));
  }

  static std::string_view after_code(std::string_view text) {
    if (text.starts_with("\xEF\xBB\xBF")) return text.substr(3);
    std::string_view last = text.starts_with("\x1B[") ? after(text.substr(2), "0123456789:;<=>?") : "";
    return !last.empty() && std::isalpha(static_cast<unsigned char>(last[0])) ? last.substr(1) : text;
  }

  static std::string_view after_filler(std::string_view text) {
    for (size_t size = SIZE_MAX; text.size() < size; text = after_code(after(text, kBlanks))) size = text.size();
    return text;
  }

  static std::string_view after_separators(std::string_view text) {
    while ((text = after_filler(text)).starts_with(',')) text.remove_prefix(1);
    return text;
  }

  static std::string_view after_string(std::string_view text) {
    size_t end = 1;
    while (end < text.size() && text[end] != '"') end += text[end] == '\\' ? 2 : 1;
    return text.substr(std::min(end + 1, text.size()));
  }

  static bool is_key(std::string_view text) {
    return text.starts_with('"') && after(after_string(text), kBlanks).starts_with(':');
  }

  static bool has_key(std::string_view text) { return text.starts_with('{') && is_key(after(text.substr(1), kBlanks)); }

  static bool starts_object(std::string_view text) {
    if (!text.starts_with('{')) return false;
    text = after(text.substr(1), kBlanks);
    return text.empty() || text[0] == '"' || text[0] == '}';
  }

  // Whether it holds only objects and commas, with at least one of those.
  static bool is_list(std::string_view text) {
    bool has_comma = false;
    for (int depth = 0; !(text = depth ? text : after_filler(text)).empty();) {
      if (depth == 0 && text[0] != ',' && !starts_object(text)) return false;
      has_comma |= depth == 0 && text[0] == ',';
      depth += (text[0] == '{') - (text[0] == '}');
      text = text[0] == '"' ? after_string(text) : text.substr(1);
    }
    return has_comma;
  }

  static jq_value prefix_of(std::string_view text) {
    std::string kept;
    while (!text.empty()) {
      std::string_view rest = after_code(text);
      if (rest.size() == text.size()) kept += text[0];
      text = rest.size() == text.size() ? text.substr(1) : rest;
    }
    kept.erase(kept.find_last_not_of(kBlanks) + 1);
    text = after(kept, kBlanks);
    return jq_string_repaired(text.data(), text.size());
  }

  // Takes the value at the start of `text`, if there is one.
  jq_value take_value(std::string_view& text) {
    jq_text input = text_of(text);
    jq_value value = jq_null();
    jq_exact_reader_restart(exact_.get(), {1, 0});
    const jq_read_status status = jq_exact_read(exact_.get(), &input, true, &value);
    text = {input.bytes, input.length};
    if (status == JQ_READ_VALUE) return value;
    jq_release(value);
    return jq_absent();
  }

  // Returns the length of the indented record at the start of `text`, or 0.
  size_t read_indented(std::string_view text, bool is_closing) {
    const bool is_stray = !is_closing && text.starts_with('}');
    std::string_view record = is_closing || is_stray ? after_separators(text.substr(is_stray)) : text;
    while (after_code(record).size() < record.size()) record = after_code(record);
    if (!record.starts_with('{') || !after(record.substr(1), kBlanks).starts_with('\n')) return 0;
    size_t end = 0;
    do {
      end = record.find_first_of(kEnds, end);
      if (end >= record.size() - 1 || record[end] != '\n') return 0;
      end++;
    } while (std::string_view(" \t\r\n").find(record[end]) != std::string_view::npos);
    if (record[end] != '}') return 0;
    record = record.substr(0, end + 1);
    std::string_view rest = record;
    const jq_value value = take_value(rest);
    if (jq_is_absent(value) || !rest.empty()) {
      jq_release(value);
      return 0;
    }
    if (is_stray) lose_line();
    line_ += std::ranges::count(record, '\n');
    result.add(value, jq_empty_string(), line_);
    return record.data() + record.size() - text.data();
  }

  // This and the next return false if something is lost.
  bool read_chain(std::string_view rest, std::string_view prefix, bool allows_commas) {
    while (!rest.empty()) {
      const jq_value value = rest.starts_with('{') ? take_value(rest) : jq_absent();
      rest = allows_commas ? after_separators(rest) : after_filler(rest);
      if (jq_is_absent(value) || !(rest.empty() || starts_object(rest))) {
        jq_release(value);
        return false;
      }
      result.add(value, prefix_of(prefix), line_);
    }
    return true;
  }

  bool read_part(std::string_view part) {
    const std::string_view text = after_separators(part);
    if (text.empty()) return true;
    const jq_value value = jq_exact_read_sole(exact_.get(), text_of(part));
    if (!jq_is_absent(value)) {
      result.add(value, jq_empty_string(), line_);
      return true;
    }
    if (is_list(part) && (has_key(text) || opens_with_empty_object(part))) return read_chain(text, "", true);
    size_t first = 0;
    while (first < part.size() && !has_key(part.substr(first))) first++;
    if (first == part.size()) return false;
    const std::string_view prefix = part.substr(0, first);
    if (is_key(text) && std::strchr(":[,", prefix[prefix.find_last_not_of(kBlanks)])) return false;
    const bool follows_brace = part[0] == '}' && after_separators(part.substr(1)).starts_with('{');
    return read_chain(part.substr(first), follows_brace || after_separators(prefix).empty() ? "" : prefix, false);
  }

  // It must have a comma on one side.
  static bool opens_with_empty_object(std::string_view part) {
    const std::string_view inside = after(after_separators(part).substr(1), kBlanks);
    return inside.starts_with('}') && (after_filler(part)[0] == ',' || after_filler(inside.substr(1)).starts_with(','));
  }

  ExactReader exact_{jq_exact_reader_new({.mends = true}), jq_exact_reader_free};
  uint64_t line_ = 1;
  uint64_t last_lost_ = 0;
};

struct SalvageWay {
  size_t step;  // The size of chunks, which are cut anywhere.
  bool matches = false;
  bool scans = false;
};

class Salvaging {
 public:
  Salvaging(std::string_view text, SalvageWay way) {
    jq_learner* learner =
        way.matches
            ? jq_learner_new({.projection = jq_whole_projection(), .separation = JQ_BY_PARTS, .forced_sample = 2})
            : nullptr;
    jq_reader_init(&reader_,
                   {.syntax = JQ_SYNTAX_JSON_LINES, .exact = {.mends = true}, .salvages = true, .learner = learner});
    jq_scanner scanner = {.syntax = JQ_SYNTAX_JSON_LINES, .learner = learner};
    for (size_t start = 0, size; start < text.size(); start += size) {
      size = std::min(way.step, text.size() - start);
      jq_chunk chunk = chunk_of(text, start, size);
      if (way.scans) jq_scan_chunk(&scanner, &chunk);
      read(chunk);
      jq_chunk_free(&chunk);
    }
    counts = reader_.counts;
    result.lost_lines = counts.skipped_lines;
    result.first_lost = counts.first_skipped.line;
    jq_scanner_free(&scanner);
    jq_reader_free(&reader_);
    jq_learner_free(learner);
  }

  Salvaged result;
  jq_reader_counts counts;

 private:
  static jq_chunk chunk_of(std::string_view text, size_t start, size_t size) {
    jq_chunk chunk = {.file = "text", .starts_file = start == 0, .starts_line = start == 0 || text[start - 1] == '\n'};
    chunk.ends_file = chunk.ends_input = start + size == text.size();
    jq_buffer_append(&chunk.text, text.data() + start, size);
    jq_pad_text(&chunk.text);
    chunk.lines = jq_lines_of(jq_chunk_text(&chunk), jq_count_line_feeds(jq_chunk_text(&chunk)));
    return chunk;
  }

  void read(const jq_chunk& chunk) {
    jq_reader_feed(&reader_, &chunk);
    for (jq_value record; jq_reader_next(&reader_, &record) == JQ_INPUT_RECORD;)
      result.add(record, jq_reader_prefix(&reader_), jq_current_line(&reader_).line);
  }

  jq_reader reader_;
};

// The name of a way of salvaging `text` that disagrees with the rules, or nothing.
inline std::string salvage_disagreement(std::string_view text, size_t step) {
  Salvaged expected = SalvageRules(text).result;
  for (size_t size : {step, SIZE_MAX}) {
    if (Salvaging(text, {size}).result != expected) return "salvage";
    if (Salvaging(text, {size, true}).result != expected) return "salvage with a layout";
    if (Salvaging(text, {size, false, true}).result != expected) return "salvage after a scan";
    if (Salvaging(text, {size, true, true}).result != expected) return "salvage after a scan with a layout";
  }
  return "";
}

}  // namespace readings
