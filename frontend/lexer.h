// Splitting source text into tokens.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace jqj::frontend {

enum class TokenKind : uint8_t {
  End,
  Invalid,
  Number,
  Name,      // `f`, `module::f`
  Keyword,   // `if`, `and`
  Field,     // `.name`
  Variable,  // `$name`
  Format,    // `@name`
  Symbol,    // Operators, brackets, the quote that opens a string, and `$__loc__`.

  // Within a string.
  Text,
  Escapes,  // A run of them, since two can make one character.
  InterpolationStart,
  StringEnd,
};

struct Token {
  TokenKind kind = TokenKind::End;
  std::string_view text;
  uint32_t begin = 0;

  uint32_t end() const { return begin + text.size(); }
  // Whether this is the given keyword or symbol.
  bool is(std::string_view spelling) const {
    return (kind == TokenKind::Symbol || kind == TokenKind::Keyword) && text == spelling;
  }
};

// The parser knows whether it is inside a string, and asks for the next token accordingly.
class Lexer {
 public:
  Lexer(std::string_view text, uint32_t position) : text_(text), position_(position) {}

  Token next();
  Token next_in_string();
  // Makes every later token an End.
  void stop() { text_ = text_.substr(0, position_); }
  // The offset of each backslash so far that has drawn a line into a comment, unless that line was blank or a comment.
  const std::vector<uint32_t>& continuations() const { return continuations_; }

 private:
  char peek(size_t ahead = 0) const { return position_ + ahead < text_.size() ? text_[position_ + ahead] : '\0'; }
  bool at_end() const { return position_ == text_.size(); }
  bool skip(std::string_view spelling);
  void skip_while(bool (*accepts)(char));
  void skip_blanks();
  void skip_comment();
  void skip_qualified_name();
  void skip_number();
  void skip_escapes();
  TokenKind scan();
  TokenKind scan_in_string();

  std::string_view text_;
  uint32_t position_;
  std::vector<uint32_t> continuations_;
};

}  // namespace jqj::frontend
