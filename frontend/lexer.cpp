#include "frontend/lexer.h"

#include <algorithm>

#include "runtime/core/text/utf8.h"

namespace jqj::frontend {
namespace {

constexpr std::string_view keywords[] = {"and",   "as",     "break",   "catch",  "def",    "elif",
                                         "else",  "end",    "foreach", "if",     "import", "include",
                                         "label", "module", "or",      "reduce", "then",   "try"};
// Each comes before its prefixes.
constexpr std::string_view long_symbols[] = {
    "?//", "//=", "//", "==", "!=", "<=", ">=", "|=", "+=", "-=", "*=", "/=", "%=", ".."};
constexpr std::string_view short_symbols = ".|,:;()[]{}\"?=<>+-*/%";

bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\n' || c == '\r'; }
bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
bool starts_name(char c) { return is_letter(c) || c == '_'; }
bool continues_name(char c) { return starts_name(c) || is_digit(c); }

}  // namespace

Token Lexer::next() {
  const uint32_t previous_end = position_;
  skip_blanks();
  if (at_end()) return {TokenKind::End, {}, previous_end};
  const uint32_t begin = position_;
  Token token{scan(), text_.substr(begin, position_ - begin), begin};
  if (token.kind == TokenKind::Name && std::ranges::count(keywords, token.text)) token.kind = TokenKind::Keyword;
  if (token.text == "$__loc__") token.kind = TokenKind::Symbol;
  return token;
}

Token Lexer::next_in_string() {
  const uint32_t begin = position_;
  return {scan_in_string(), text_.substr(begin, position_ - begin), begin};
}

bool Lexer::skip(std::string_view spelling) {
  if (peek() != spelling.front() || !text_.substr(position_).starts_with(spelling)) return false;
  position_ += spelling.size();
  return true;
}

void Lexer::skip_while(bool (*accepts)(char)) {
  while (accepts(peek())) position_++;
}

void Lexer::skip_blanks() {
  for (skip_while(is_blank); peek() == '#'; skip_while(is_blank)) skip_comment();
}

// A backslash continues a comment on the next line, unless it is itself escaped.
void Lexer::skip_comment() {
  while (!at_end() && peek() != '\n') {
    const uint32_t backslash = position_;
    if (skip("\\\n") || skip("\\\r\n")) {
      skip_while([](char c) { return c == ' ' || c == '\t' || c == '\r'; });
      const bool hides_code = !at_end() && peek() != '\n' && peek() != '#';
      if (hides_code) continuations_.push_back(backslash);
    } else if (!skip("\\\\")) {
      position_++;
    }
  }
}

void Lexer::skip_qualified_name() {
  do {
    skip_while(continues_name);
  } while (starts_name(peek(2)) && skip("::"));
}

void Lexer::skip_number() {
  skip_while(is_digit);
  if (skip(".")) skip_while(is_digit);
  const size_t marker_length = peek(1) == '+' || peek(1) == '-' ? 2 : 1;
  if ((peek() == 'e' || peek() == 'E') && is_digit(peek(marker_length))) {
    position_ += marker_length;
    skip_while(is_digit);
  }
}

void Lexer::skip_escapes() {
  while (peek(1) != '(' && skip("\\") && !at_end()) {
    if (text_[position_++] != 'u') continue;
    for (int digits = 0; digits < 4 && (is_letter(peek()) || is_digit(peek())); digits++) position_++;
  }
}

TokenKind Lexer::scan() {
  if (is_digit(peek()) || (peek() == '.' && is_digit(peek(1)))) {
    skip_number();
    return TokenKind::Number;
  }
  if (starts_name(peek())) {
    skip_qualified_name();
    return TokenKind::Name;
  }
  if (starts_name(peek(1)) && skip("$")) {
    skip_qualified_name();
    return TokenKind::Variable;
  }
  if (starts_name(peek(1)) && skip(".")) {
    skip_while(continues_name);
    return TokenKind::Field;
  }
  if (continues_name(peek(1)) && skip("@")) {
    skip_while(continues_name);
    return TokenKind::Format;
  }
  for (const std::string_view symbol : long_symbols) {
    if (skip(symbol)) return TokenKind::Symbol;
  }
  if (short_symbols.find(text_[position_++]) != std::string_view::npos) return TokenKind::Symbol;
  skip_while([](char c) { return jq_utf8_is_continuation(c); });
  return TokenKind::Invalid;
}

TokenKind Lexer::scan_in_string() {
  if (at_end()) return TokenKind::End;
  if (skip("\"")) return TokenKind::StringEnd;
  if (skip("\\(")) return TokenKind::InterpolationStart;
  if (peek() == '\\') {
    skip_escapes();
    return TokenKind::Escapes;
  }
  while (!at_end() && peek() != '"' && peek() != '\\') position_++;
  return TokenKind::Text;
}

}  // namespace jqj::frontend
