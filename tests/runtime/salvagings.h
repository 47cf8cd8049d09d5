// Reads one text with --on-invalid salvage in each of the ways that the reader allows. They must all agree with a plain
// statement of the rules, which shares only the exact reader with them.
#pragma once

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
    constexpr std::string_view kEnds("\n\0\x1E", 3);
    uint64_t last_lost = 0;
    for (size_t start = 0, end; start < text.size(); start = end + 1) {
      end = std::min(text.find_first_of(kEnds, start), text.size());
      if (!read_part(text.substr(start, end - start)) && last_lost != line_) {
        last_lost = line_;
        if (result.lost_lines++ == 0) result.first_lost = line_;
      }
      line_ += end < text.size() && text[end] == '\n';
    }
  }

  Salvaged result;

 private:
  static constexpr const char* kBlanks = " \t\r";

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

  static bool has_key(std::string_view text) {
    if (!text.starts_with('{') || !(text = after(text.substr(1), kBlanks)).starts_with('"')) return false;
    size_t end = 1;
    while (end < text.size() && text[end] != '"') end += text[end] == '\\' ? 2 : 1;
    return end < text.size() && after(text.substr(end + 1), kBlanks).starts_with(':');
  }

  static bool starts_object(std::string_view text) {
    if (!text.starts_with('{')) return false;
    text = after(text.substr(1), kBlanks);
    return text.empty() || text[0] == '"' || text[0] == '}';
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

  // Returns false if something is lost.
  bool read_part(std::string_view part) {
    if (after_filler(part).empty()) return true;
    jq_value value = jq_exact_read_sole(exact_.get(), text_of(part));
    if (!jq_is_absent(value)) {
      result.add(value, jq_empty_string(), line_);
      return true;
    }
    size_t first = 0;
    while (first < part.size() && !has_key(part.substr(first))) first++;
    for (std::string_view rest = part.substr(first); !rest.empty();) {
      jq_text input = text_of(rest);
      jq_exact_reader_restart(exact_.get(), {1, 0});
      jq_read_status status = jq_exact_read(exact_.get(), &input, true, &value);
      rest = after_filler({input.bytes, input.length});
      if (status != JQ_READ_VALUE || !(rest.empty() || starts_object(rest))) {
        jq_release(value);
        return false;
      }
      result.add(value, prefix_of(part.substr(0, first)), line_);
    }
    return first < part.size();
  }

  ExactReader exact_{jq_exact_reader_new({.mends_strings = true}), jq_exact_reader_free};
  uint64_t line_ = 1;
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
    jq_reader_init(
        &reader_,
        {.syntax = JQ_SYNTAX_JSON_LINES, .exact = {.mends_strings = true}, .salvages = true, .learner = learner});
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
