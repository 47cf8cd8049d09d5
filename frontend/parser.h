// A recursive-descent parser for jq 1.7.1's grammar, and for what 1.8 added to it.
#pragma once

#include <optional>
#include <unordered_map>

#include "frontend/arena.h"
#include "frontend/lexer.h"
#include "frontend/sources.h"
#include "runtime/core/value/object.h"

namespace jqj::frontend {

// An `import` or `include` directive.
struct Import {
  std::string path;
  std::string alias;  // Empty for `include`.
  bool is_data = false;
  jq_value metadata = jq_empty_object();  // Frozen.
};

// A program or a module.
struct File {
  jq_value metadata = jq_empty_object();  // Frozen.
  std::vector<Import> imports;
  // A file that ends after its definitions has them here, and no body. Otherwise the body holds them.
  std::vector<ast::Definition*> definitions;
  ast::Term* body = nullptr;
};

// The first syntax error is reported to the Sources and ends the input, so that every rule soon returns. What they
// return is then good for nothing.
class Parser {
 public:
  Parser(Arena& arena, Sources& sources, uint32_t source, uint32_t position = 0);

  File file();
  ast::Definition* definition();

 private:
  // Whether `as`, `def` and `label`, which extend as far to the right as they can, may appear outside brackets.
  enum class Scopes : bool { Forbidden, Allowed };
  using VariablesByName = std::unordered_map<std::string_view, const ast::Variable*>;
  class Level;

  // parser.cpp: tokens, errors and directives.
  Token advance();
  bool accept(std::string_view spelling);
  void expect(std::string_view spelling);
  Token expect(TokenKind kind, std::string_view description);
  void close(std::string_view spelling, const Token& opening);
  ast::Term* unexpected(std::string_view expectation, std::string_view hint = {});
  ast::Term* fail(ast::Span span, std::string_view message, std::string_view hint = {});
  ast::Term* too_deep();
  ast::Span span_of(const Token& token) const { return {source_, token.begin, token.end()}; }
  ast::Span span_from(uint32_t begin) const { return {source_, begin, std::max(begin, previous_end_)}; }
  ast::Term* make(uint32_t begin, ast::Node&& node);
  // Consumes `value`.
  ast::Term* literal(uint32_t begin, jq_value value) { return arena_.literal(value, span_from(begin)); }
  jq_value metadata();
  Import import();

  // parse_expressions.cpp: operators, and the forms that begin with a keyword.
  ast::Term* pipe();
  ast::Term* comma();
  ast::Term* binary(int lowest_precedence, Scopes scopes);
  ast::Term* unary(Scopes scopes);
  ast::Term* try_catch(Scopes scopes);
  ast::Term* label();
  ast::Term* conditional();
  ast::Term* fold();
  std::vector<ast::Definition*> definitions();
  ast::Term* define(std::vector<ast::Definition*> definitions);
  ast::Patterns patterns();
  ast::Pattern* pattern(ast::Patterns& all, VariablesByName& variables);
  void object_pattern_entry(ast::Pattern& object, ast::Patterns& all, VariablesByName& variables);
  const ast::Variable* pattern_variable(ast::Patterns& all, VariablesByName& variables);

  // parse_terms.cpp: literals, calls, constructors and suffixes.
  ast::Term* postfix();
  ast::Term* suffix(uint32_t begin, ast::Term* target);
  ast::Term* index(uint32_t begin, ast::Term* target, ast::Term* key);
  ast::Term* brackets(uint32_t begin, ast::Term* target, bool may_slice);
  ast::Term* primary();
  ast::Term* parenthesised();
  ast::Term* call();
  ast::Term* variable();
  ast::Term* location();
  ast::Term* array();
  ast::Term* object();
  ast::Object::Entry object_entry();
  ast::Term* object_key();
  ast::Term* object_value();
  bool at_string() const { return token_.is("\"") || token_.kind == TokenKind::Format; }
  ast::Term* string();
  ast::Term* interpolated(const std::optional<Token>& format);
  ast::Term* apply_format(const Token& format);
  std::string unescape(const Token& escapes);

  Arena& arena_;
  Sources& sources_;
  uint32_t source_;
  Lexer lexer_;
  Token token_;
  uint32_t previous_end_ = 0;
  uint32_t depth_ = 0;
  bool failed_ = false;
};

// One level of the parser's recursion. Past the limit it fails the parse.
class Parser::Level {
 public:
  explicit Level(Parser& parser);
  ~Level() { parser_.depth_--; }

 private:
  Parser& parser_;
};

}  // namespace jqj::frontend
