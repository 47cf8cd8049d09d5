// The texts that make up a program, and the errors found in them.
#pragma once

#include <deque>
#include <map>
#include <string_view>

#include "frontend/ast.h"

namespace jqj::frontend {

class Sources {
 public:
  // Each returns the number by which spans refer to the text. The first borrows it.
  uint32_t add(std::string name, std::string_view text);
  uint32_t add_file(std::string path, std::string text);

  const std::string& name(uint32_t source) const { return sources_[source].name; }
  std::string_view text(uint32_t source) const { return sources_[source].text; }
  // The line on which `span` begins, from 1.
  uint32_t line(ast::Span span);

  // `hint` is shown beside the caret.
  void report(ast::Span span, std::string_view message, std::string_view hint = {});
  // For an error that has no place. `text` is whole lines.
  void report_text(std::string text) { errors_.emplace(std::pair(0, 0), std::move(text)); }
  // A possible cause of errors elsewhere. It is shown only if there are any.
  void note(ast::Span span, std::string_view message, std::string_view hint);

  // A hint for an error at `offset`, if a key there seems to lack its quotes. It must follow a dot unless `wants_key`.
  std::string advice_on_quotes(uint32_t source, uint32_t offset, bool wants_key = false) const;

  bool has_errors() const { return !errors_.empty(); }
  size_t error_count() const { return errors_.size(); }
  // Every error, in source order, and then the notes.
  std::string describe_errors() const;

 private:
  struct Source {
    std::string name;
    std::string_view text;
    std::string storage;
    std::vector<uint32_t> line_starts;  // Found on first use.
  };

  // The message with its place, the line of source, carets and the hint.
  std::string describe(ast::Span span, std::string_view message, std::string_view hint);

  std::deque<Source> sources_;
  std::multimap<std::pair<uint32_t, uint32_t>, std::string> errors_;  // By source and offset.
  std::string notes_;
};

}  // namespace jqj::frontend
