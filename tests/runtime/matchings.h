// Matches text against a learned layout, and checks each record that is accepted against the exact reader.
#pragma once

#include "runtime/core/value/array.h"
#include "runtime/input/layout/layout_reader.h"
#include "tests/runtime/readings.h"

namespace readings {

// From its JSON, in the form that runtime/core/program/projection.h gives.
inline jq_projection projection_of(std::string_view json) {
  ExactReader reader(jq_exact_reader_new({}), jq_exact_reader_free);
  return jq_freeze(jq_exact_read_sole(reader.get(), text_of(json)));
}

// The whole record, its kind alone, several choices of parts, and two with parts that are only printed.
inline const std::vector<jq_projection>& projections() {
  static const std::vector<jq_projection> all = {
      projection_of("true"),
      projection_of("[{},null,null,false]"),
      projection_of(R"([{"id":true,"b":true,"absent":true},null,null,false])"),
      projection_of(R"([{"a":[{"id":true},null,[{"b":true},null,null,false],false],"k64":true},
                        null,[{"a":true},null,null,false],false])"),
      projection_of(R"([{"b":true},[{},null,null,false],[{},null,null,false],false])"),
      projection_of(R"([{},[{"a":true},null,true,false],true,false])"),
      projection_of(R"([{"id":[{},null,null,false]},null,null,true])"),
      projection_of(R"([{},[{},null,null,true],[{"a":true},null,null,true],false])"),
  };
  return all;
}

// Consumes `value`, and describes all that a program with this projection could find out about it under `-c`.
inline std::string observed(jq_value value, jq_projection projection) {
  if (jq_needs_whole(projection) || !jq_is_container(value)) return described(value);
  std::string text = jq_is_printed(projection) ? printed(jq_retain(value)) : "";
  text += jq_is(value, JQ_ARRAY) ? "[" : "{";
  if (jq_is(value, JQ_ARRAY)) {
    jq_projection elements = jq_projected_elements(projection);
    for (uint32_t i = 0; i < jq_size(value) && !jq_needs_nothing(elements); i++)
      text += observed(jq_array_get(value, i), elements) + ",";
  } else {
    for (uint32_t i = 0; i < jq_size(value); i++) {
      jq_value key = jq_object_key_at(value, i);
      jq_projection member = jq_projected_member(projection, key);
      if (!jq_needs_nothing(member))
        text += printed(jq_retain(key)) + observed(jq_object_get(value, key), member) + ",";
      jq_release(key);
    }
  }
  jq_release(value);
  return text + "}";
}

constexpr jq_separation kSeparations[] = {JQ_BY_SPACE, JQ_BY_LINES, JQ_BY_COMMAS};

// Lines of records, with a comma at the end of each if they are to be elements.
inline std::string separated(std::string_view lines, jq_separation separation) {
  std::string text;
  for (char byte : lines) text += byte == '\n' && separation == JQ_BY_COMMAS ? ",\n" : std::string(1, byte);
  return text;
}

// A copy with the least padding that the matcher allows. Where that is free, it looks like the end of a record.
class MatcherInput {
 public:
  MatcherInput(std::string_view text, bool by_lines) : block_(text.size() + JQ_MATCHER_PADDING) {
    std::string_view decoy = "{\"a\":1}\n\"}]}\n";
    std::copy(text.begin(), text.end(), block_.begin());
    for (size_t i = 0; i < JQ_MATCHER_PADDING; i++) block_[text.size() + i] = decoy[i % decoy.size()];
    if (!by_lines || !text.ends_with('\n')) block_[text.size()] = '\0';
  }

  jq_text text() const { return {block_.data(), block_.size() - JQ_MATCHER_PADDING}; }

 private:
  std::vector<char> block_;
};

// One thread's use of a learner.
class Matching {
 public:
  struct Report {
    size_t matches = 0;
    std::string disagreement;  // The first, or nothing.
  };

  explicit Matching(jq_learner_options options) : options_(options), learner_(jq_learner_new(options)) {}
  Matching(const Matching&) = delete;
  Matching& operator=(const Matching&) = delete;
  ~Matching() {
    jq_lease_free(&lease_);
    jq_layout_reader_free(&reader_);
    jq_learner_free(learner_);
  }

  // Reads `lines` as one run, and goes on from the next line after a miss.
  Report read(std::string_view lines) {
    std::string text = separated(lines, options_.separation);
    MatcherInput input(text, options_.separation == JQ_BY_LINES);
    const char *from = input.text().bytes, *end = from + text.size();
    Report report;
    jq_layout_reader_start(&reader_, learner_, input.text(), nullptr);
    while (jq_is_matching(&reader_) && report.disagreement.empty()) {
      jq_record record;
      if (jq_layout_read(&reader_, from, &record)) {
        report.matches++;
        report.disagreement = disagreement(record, {from, end});
        from = record.text.bytes + record.text.length;
      } else if (!jq_note_miss(&reader_, from)) {
        from = std::find(std::find_if(from, end, [](char byte) { return !is_space(byte); }), end, '\n');
      }
    }
    jq_layout_reader_stop(&reader_);
    return report;
  }

 private:
  static bool is_space(char byte) { return byte == ' ' || byte == '\t' || byte == '\r' || byte == '\n'; }

  // `record` has been matched as the first in `rest`.
  std::string disagreement(const jq_record& record, std::string_view rest) {
    std::string spelling(record.text.bytes, record.text.length);
    jq_exact_reader_restart(exact_.get(), {1, 0});
    const char* end = record.text.bytes + record.text.length;
    bool is_element = options_.separation == JQ_BY_COMMAS;
    if (is_element && *--end != ',') return "no comma after " + spelling;
    jq_text unread = text_of(is_element ? rest.substr(0, end - rest.data()) : rest);
    jq_value exact = jq_null();
    bool is_value = jq_exact_read(exact_.get(), &unread, true, &exact) == JQ_READ_VALUE;
    std::string expected = observed(exact, options_.projection);
    if (!is_value) return "accepted " + spelling + ", but " + expected;
    bool has_same_end = is_element ? std::all_of(unread.bytes, end, is_space) : unread.bytes == end;
    if (!has_same_end) return "the wrong end for " + spelling;
    if (jq_exact_reader_take_repaired_line(exact_.get())) return "no repair of " + spelling;

    std::string_view line_end(unread.bytes, std::find(unread.bytes, unread.bytes + unread.length, '\n'));
    bool has_own_line = spelling.find('\n') == std::string::npos && std::ranges::all_of(line_end, is_space);
    if (options_.separation == JQ_BY_LINES && !has_own_line) return "not alone on a line: " + spelling;

    std::string found = observed(jq_lease_begin(&lease_, &record), options_.projection);
    jq_lease_end(&lease_);
    return found == expected ? "" : spelling + " gave " + found + " in place of " + expected;
  }

  jq_learner_options options_;
  jq_learner* learner_;
  jq_layout_reader reader_{};
  jq_lease lease_{};
  ExactReader exact_{jq_exact_reader_new({}), jq_exact_reader_free};
};

}  // namespace readings
