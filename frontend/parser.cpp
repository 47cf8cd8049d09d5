// The parser's handling of tokens and errors, and the directives at the head of a file.
#include "frontend/parser.h"

#include <utility>

#include "frontend/constants.h"
#include "frontend/frontend.h"
#include "frontend/values.h"
#include "runtime/core/base/stack.h"

namespace jqj::frontend {
namespace {

std::string quoted(std::string_view text) { return "'" + std::string(text) + "'"; }

std::string describe(const Token& token) {
  if (token.kind == TokenKind::End) return "end of program";
  if (token.is("\"")) return "string";
  if (token.text == "'") return "single quote";
  if (static_cast<unsigned char>(token.text.front()) < ' ') return "control character";
  return quoted(token.text);
}

// Advice on the tokens that come from a habit of another language.
std::string_view advice(const Token& token) {
  if (token.text == "'" || token.text == "“" || token.text == "”") return "strings are written in plain double quotes";
  if (token.text == "&") return "conjunction is written 'and'";
  if (token.text == "!") return "negation is written '| not'";
  if (token.text == "$") return "a variable's name comes directly after '$'";
  if (token.is("?//")) return "for '?' and then '//', put a space between them";
  return {};
}

}  // namespace

Parser::Level::Level(Parser& parser) : parser_(parser) {
  if (++parser.depth_ > max_nesting || jq_stack_is_exhausted()) parser.too_deep();
}

Parser::Parser(Arena& arena, Sources& sources, uint32_t source, uint32_t position)
    : arena_(arena),
      sources_(sources),
      source_(source),
      lexer_(sources.text(source), position),
      token_(lexer_.next()) {}

Token Parser::advance() {
  previous_end_ = token_.end();
  return std::exchange(token_, lexer_.next());
}

bool Parser::accept(std::string_view spelling) {
  if (!token_.is(spelling)) return false;
  advance();
  return true;
}

void Parser::expect(std::string_view spelling) {
  if (!accept(spelling)) unexpected(quoted(spelling));
}

Token Parser::expect(TokenKind kind, std::string_view description) {
  if (token_.kind == kind) return advance();
  unexpected(description);
  return {kind, "?", token_.begin};
}

void Parser::close(std::string_view spelling, const Token& opening) {
  if (accept(spelling) || failed_) return;
  const std::string line = std::to_string(sources_.line(span_of(opening)));
  unexpected(quoted(spelling), "the " + quoted(opening.text) + " on line " + line + " is still open");
}

ast::Term* Parser::unexpected(std::string_view expectation, std::string_view hint) {
  const std::string message =
      "syntax error, unexpected " + describe(token_) + ", expecting " + std::string(expectation);
  const std::string quotes = sources_.advice_on_quotes(source_, token_.begin);
  if (!quotes.empty()) hint = quotes;
  return fail(span_of(token_), message, advice(token_).empty() ? hint : advice(token_));
}

ast::Term* Parser::fail(ast::Span span, std::string_view message, std::string_view hint) {
  if (!failed_) sources_.report(span, message, hint);
  failed_ = true;
  lexer_.stop();
  token_ = lexer_.next();
  return arena_.term(ast::Identity{}, span);
}

ast::Term* Parser::too_deep() {
  if (jq_stack_is_exhausted()) return fail(span_of(token_), "Program is nested too deeply for the available memory");
  return fail(span_of(token_), "Program is nested more than " + std::to_string(max_nesting) + " levels deep");
}

ast::Term* Parser::make(uint32_t begin, ast::Node&& node) {
  ast::Term* term = arena_.term(std::move(node), span_from(begin));
  if (arena_.height(*term) > max_nesting) too_deep();
  return term;
}

File Parser::file() {
  File file;
  if (accept("module")) {
    file.metadata = metadata();
    expect(";");
  }
  while (token_.is("import") || token_.is("include")) file.imports.push_back(import());
  std::vector<ast::Definition*> leading = definitions();
  if (token_.kind == TokenKind::End) {
    file.definitions = std::move(leading);
  } else {
    file.body = leading.empty() ? pipe() : define(std::move(leading));
    if (token_.kind != TokenKind::End) unexpected("an operator or the end of the program");
  }
  for (const uint32_t backslash : lexer_.continuations()) {
    sources_.note({source_, backslash, backslash + 1}, "a backslash makes the next line part of this comment",
                  "jq 1.7.1 would read that line as code");
  }
  return file;
}

jq_value Parser::metadata() {
  const ast::Term* term = pipe();
  if (failed_) return jq_empty_object();
  const jq_value value = jq_freeze(constant_value(*term));
  if (jq_is(value, JQ_OBJECT)) return value;
  sources_.report(term->span,
                  jq_is_absent(value) ? "Module metadata must be constant" : "Module metadata must be an object");
  return jq_empty_object();
}

Import Parser::import() {
  Import import;
  const bool has_alias = advance().is("import");
  const ast::Term* path = string();
  if (const auto* text = std::get_if<ast::Literal>(&path->node)) {
    import.path = text_of(text->value);
  } else {
    fail(path->span, "Import path must be constant");
  }
  if (has_alias) {
    expect("as");
    import.is_data = token_.kind == TokenKind::Variable;
    import.alias = import.is_data ? advance().text.substr(1) : expect(TokenKind::Name, "a name or a variable").text;
  }
  if (!token_.is(";") && token_.kind != TokenKind::End) import.metadata = metadata();
  expect(";");
  return import;
}

}  // namespace jqj::frontend
