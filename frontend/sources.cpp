#include "frontend/sources.h"

#include <algorithm>

#include "runtime/command/terminal/unquoted_key.h"
#include "runtime/core/text/utf8.h"

namespace jqj::frontend {
namespace {

// How many bytes of a long line are shown on each side of the start of an error.
constexpr size_t excerpt_reach = 100;

size_t character_start(std::string_view text, size_t offset) {
  while (offset > 0 && offset < text.size() && jq_utf8_is_continuation(text[offset])) offset--;
  return offset;
}

// One `mark` under each character of `text`. Tabs stay, to keep the alignment.
std::string underline(std::string_view text, char mark) {
  std::string marks;
  for (const char byte : text) {
    if (!jq_utf8_is_continuation(byte)) marks += byte == '\t' ? byte : mark;
  }
  return marks;
}

// The line that starts `text`, and under it carets from `begin` up to `end`.
std::string excerpt(std::string_view text, size_t begin, size_t end) {
  const size_t first = begin > excerpt_reach ? character_start(text, begin - excerpt_reach) : 0;
  const size_t reach = character_start(text, begin + excerpt_reach);
  const size_t last = std::min({text.substr(0, reach).find_first_of("\r\n", begin), reach, text.size()});
  const std::string opening = first > 0 ? "..." : "";
  const std::string closing = last == reach && last < text.size() ? "..." : "";
  const std::string carets = underline(text.substr(begin, std::min(end, last) - begin), '^');
  return opening + std::string(text.substr(first, last - first)) + closing + "\n" + underline(opening, ' ') +
         underline(text.substr(first, begin - first), ' ') + (carets.empty() ? "^" : carets);
}

}  // namespace

uint32_t Sources::add(std::string name, std::string_view text) {
  sources_.push_back({std::move(name), text});
  return sources_.size() - 1;
}

uint32_t Sources::add_file(std::string path, std::string text) {
  const uint32_t number = add(std::move(path), {});
  Source& source = sources_.back();
  source.storage = std::move(text);
  source.text = source.storage;
  return number;
}

uint32_t Sources::line(ast::Span span) {
  Source& source = sources_[span.source];
  if (source.line_starts.empty()) {
    source.line_starts.push_back(0);
    for (size_t i = 0; i < source.text.size(); i++) {
      if (source.text[i] == '\n') source.line_starts.push_back(i + 1);
    }
  }
  return std::ranges::upper_bound(source.line_starts, span.begin) - source.line_starts.begin();
}

std::string Sources::describe(ast::Span span, std::string_view message, std::string_view hint) {
  const uint32_t number = line(span);
  const Source& source = sources_[span.source];
  const uint32_t start = source.line_starts[number - 1];
  std::string text = std::string(message) + " at " + source.name + ", line " + std::to_string(number) + ":\n" +
                     excerpt(source.text.substr(start), span.begin - start, span.end - start);
  if (!hint.empty()) text.append(" ").append(hint);
  return text + "\n";
}

void Sources::report(ast::Span span, std::string_view message, std::string_view hint) {
  errors_.emplace(std::pair(span.source, span.begin), "jq: error: " + describe(span, message, hint));
}

void Sources::note(ast::Span span, std::string_view message, std::string_view hint) {
  notes_ += "jq: note: " + describe(span, message, hint);
}

std::string Sources::advice_on_quotes(uint32_t source, uint32_t offset, bool wants_key) const {
  const jq_unquoted_key key = jq_find_unquoted_key({text(source).data(), text(source).size()}, offset);
  if (key.text.length == 0 || !(key.follows_dot || wants_key)) return {};
  jq_buffer buffer = {};
  jq_advise_quotes(&buffer, key);
  std::string advice(buffer.bytes, buffer.length);
  jq_buffer_free(&buffer);
  return advice;
}

std::string Sources::describe_errors() const {
  std::string text;
  for (const auto& [place, error] : errors_) text += error;
  return text + notes_;
}

}  // namespace jqj::frontend
