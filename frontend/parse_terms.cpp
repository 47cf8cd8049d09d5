// Parsing literals, calls, constructors, strings and the suffixes that follow them.
#include "frontend/constants.h"
#include "frontend/parser.h"
#include "frontend/values.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/number_text.h"
#include "runtime/library/builtins/parse_json.h"

namespace jqj::frontend {

ast::Term* Parser::postfix() {
  const uint32_t begin = token_.begin;
  ast::Term* term = token_.kind == TokenKind::Field ? make(begin, ast::Identity{}) : primary();
  while (ast::Term* longer = suffix(begin, term)) term = longer;
  return term;
}

// Null if no suffix follows.
ast::Term* Parser::suffix(uint32_t begin, ast::Term* target) {
  if (token_.kind == TokenKind::Field) {
    const Token field = advance();
    return index(begin, target, literal(field.begin, string_value(field.text.substr(1))));
  }
  if (token_.is("[")) return brackets(begin, target, true);
  if (accept(".")) return token_.is("[") ? brackets(begin, target, false) : index(begin, target, string());
  if (accept("?")) return make(begin, ast::Try{target, nullptr});
  return nullptr;
}

ast::Term* Parser::index(uint32_t begin, ast::Term* target, ast::Term* key) {
  return make(begin, ast::Index{target, key, accept("?")});
}

ast::Term* Parser::brackets(uint32_t begin, ast::Term* target, bool may_slice) {
  const Token opening = advance();
  if (accept("]")) return make(begin, ast::Each{target, accept("?")});
  const bool has_start = !token_.is(":");
  ast::Term* start = has_start ? pipe() : literal(token_.begin, jq_null());
  if (!token_.is(":")) {
    close("]", opening);
    return index(begin, target, start);
  }
  if (!may_slice) return unexpected("']'", "a slice takes no '.' before its '['");
  advance();
  ast::Term* stop = has_start && token_.is("]") ? literal(token_.begin, jq_null()) : pipe();
  close("]", opening);
  return make(begin, ast::Slice{target, start, stop, accept("?")});
}

ast::Term* Parser::primary() {
  const uint32_t begin = token_.begin;
  if (token_.kind == TokenKind::Name) return call();
  if (token_.kind == TokenKind::Variable) return variable();
  if (token_.kind == TokenKind::Number) {
    const std::string_view digits = advance().text;
    return literal(begin, jq_number_parse({digits.data(), digits.size()}));
  }
  if (token_.kind == TokenKind::Format && !Lexer(lexer_).next().is("\"")) return apply_format(advance());
  if (at_string()) return string();
  if (accept(".")) {
    ast::Term* identity = make(begin, ast::Identity{});
    return at_string() ? index(begin, identity, string()) : identity;
  }
  if (accept("..")) return make(begin, ast::Call{"recurse"});
  if (token_.is("(")) return parenthesised();
  if (token_.is("[")) return array();
  if (token_.is("{")) return object();
  if (token_.is("if")) return conditional();
  if (token_.is("reduce") || token_.is("foreach")) return fold();
  if (token_.is("$__loc__")) return location();
  if (accept("break")) {
    return make(begin, ast::Break{std::string(expect(TokenKind::Variable, "a label to break to").text.substr(1))});
  }
  return unexpected("an expression");
}

ast::Term* Parser::parenthesised() {
  const Token opening = advance();
  ast::Term* term = pipe();
  close(")", opening);
  return term;
}

ast::Term* Parser::call() {
  const Token name = advance();
  ast::Call call{std::string(name.text)};
  if (const Token opening = token_; accept("(")) {
    do {
      call.arguments.push_back(pipe());
    } while (accept(";"));
    close(")", opening);
  } else if (name.text == "null") {
    return literal(name.begin, jq_null());
  } else if (name.text == "true" || name.text == "false") {
    return literal(name.begin, jq_bool(name.text == "true"));
  }
  return make(name.begin, std::move(call));
}

ast::Term* Parser::variable() {
  const Token name = advance();
  return make(name.begin, ast::VariableUse{std::string(name.text.substr(1))});
}

ast::Term* Parser::location() {
  const ast::Span span = span_of(advance());
  const jq_value file = with_member(jq_empty_object(), "file", string_value(sources_.name(source_)));
  return arena_.literal(with_member(file, "line", jq_number(sources_.line(span))), span);
}

ast::Term* Parser::array() {
  const Token opening = advance();
  if (accept("]")) return literal(opening.begin, jq_empty_array());
  ast::Term* body = pipe();
  close("]", opening);
  return make(opening.begin, ast::Collect{body});
}

ast::Term* Parser::object() {
  const Token opening = advance();
  ast::Object object;
  while (!token_.is("}")) {
    object.entries.push_back(object_entry());
    if (!accept(",")) break;
  }
  close("}", opening);
  return make(opening.begin, std::move(object));
}

ast::Object::Entry Parser::object_entry() {
  const Token first = token_;
  if (first.is("$__loc__") || first.kind == TokenKind::Variable) {
    ast::Term* value = primary();
    if (first.kind == TokenKind::Variable && accept(":")) return {value, object_value()};
    return {literal(first.begin, string_value(first.text.substr(1))), value};
  }
  ast::Term* key = object_key();
  if (first.is("(") || token_.is(":")) {
    expect(":");
    return {key, object_value()};
  }
  const auto* name = std::get_if<ast::Literal>(&key->node);
  if (!name) return {key, nullptr};
  return {key, make(first.begin, ast::Index{make(first.begin, ast::Identity{}), literal(first.begin, name->value)})};
}

ast::Term* Parser::object_key() {
  if (token_.kind == TokenKind::Name || token_.kind == TokenKind::Keyword) {
    const Token name = advance();
    const std::string quotes = sources_.advice_on_quotes(source_, name.begin, true);
    if (!quotes.empty()) return unexpected("':', ',' or '}'", quotes);
    return literal(name.begin, string_value(name.text));
  }
  if (at_string()) return string();
  if (!token_.is("(")) {
    const std::string quotes =
        token_.text.starts_with('.') ? "" : sources_.advice_on_quotes(source_, token_.begin, true);
    if (!quotes.empty()) return unexpected("a key", quotes);
    const bool is_expression = token_.kind == TokenKind::Field || token_.kind == TokenKind::Number;
    return unexpected("a key", is_expression ? "a computed key goes in parentheses" : "");
  }
  ast::Term* key = parenthesised();
  const jq_value value = failed_ ? jq_absent() : constant_value(*key);
  if (!jq_is_absent(value) && !jq_is(value, JQ_STRING)) {
    jq_raisef("Cannot use %V as object key", value);
    sources_.report(key->span, take_error_message());
  }
  jq_release(value);
  return key;
}

// Anything but a comma, which ends the entry, and the forms that would run on over one.
ast::Term* Parser::object_value() {
  const uint32_t begin = token_.begin;
  ast::Term* left = binary(0, Scopes::Forbidden);
  if (token_.is("as")) return unexpected("',' or '}'", "put this value in parentheses");
  if (!accept("|")) return left;
  const Level level(*this);
  return make(begin, ast::Pipe{left, object_value()});
}

ast::Term* Parser::string() {
  const uint32_t begin = token_.begin;
  const std::optional<Token> format = token_.kind == TokenKind::Format ? std::optional(advance()) : std::nullopt;
  const Token opening = token_;
  if (!opening.is("\"")) {
    const std::string quotes = format ? sources_.advice_on_quotes(source_, format->begin, true) : "";
    if (quotes.empty()) return unexpected("a string");
    return fail(span_of(*format), "syntax error, a key that starts with '@' needs quotes", quotes);
  }

  std::vector<ast::Term*> parts;
  std::string text;
  for (token_ = lexer_.next_in_string(); token_.kind != TokenKind::StringEnd; token_ = lexer_.next_in_string()) {
    if (token_.kind == TokenKind::End) return fail(span_of(opening), "syntax error, this string is never closed");
    if (token_.kind == TokenKind::Text) {
      text += token_.text;
    } else if (token_.kind == TokenKind::Escapes) {
      text += unescape(token_);
    } else {
      if (!text.empty()) parts.push_back(literal(begin, string_value(text)));
      text.clear();
      parts.push_back(interpolated(format));
    }
  }
  advance();
  if (parts.empty()) return literal(begin, string_value(text));
  if (!text.empty()) parts.push_back(literal(begin, string_value(text)));
  return make(begin, ast::Interpolation{std::move(parts)});
}

// Stops on the `)`, since what follows that is string again.
ast::Term* Parser::interpolated(const std::optional<Token>& format) {
  const Token opening = advance();
  ast::Term* value = pipe();
  if (!token_.is(")")) close(")", opening);
  return format ? make(opening.begin, ast::Pipe{value, apply_format(*format)}) : value;
}

ast::Term* Parser::apply_format(const Token& format) {
  ast::Term* name = arena_.literal(string_value(format.text.substr(1)), span_of(format));
  return arena_.term(ast::Call{"format", {name}, JQ_OP_format}, span_of(format));
}

// The escapes are JSON's, and so are their errors.
std::string Parser::unescape(const Token& escapes) {
  const std::string json = '"' + std::string(escapes.text) + '"';
  const jq_value value = jq_parse_json({json.data(), json.size()});
  if (jq_is_failed(value)) {
    fail(span_of(escapes), take_error_message());
    return {};
  }
  std::string text = text_of(value);
  jq_release(value);
  return text;
}

}  // namespace jqj::frontend
