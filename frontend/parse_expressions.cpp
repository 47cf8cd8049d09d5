// Parsing operators, the forms that begin with a keyword, and patterns.
#include "frontend/parser.h"
#include "frontend/values.h"
#include "runtime/core/value/number.h"

namespace jqj::frontend {
namespace {

using Kind = ast::Assign::Kind;
using enum ast::Operator;

// From the loosest, after `|` and `,`.
enum Precedence : uint8_t { Fallback, Assignment, Disjunction, Conjunction, Comparison, Sum, Product };

struct Infix {
  std::string_view spelling;
  Precedence precedence;
  ast::Operator op = Add;
  Kind assignment = Kind::Arithmetic;
};

constexpr Infix infixes[] = {
    {"//", Fallback},
    {"=", Assignment, Add, Kind::Set},
    {"|=", Assignment, Add, Kind::Update},
    {"//=", Assignment, Add, Kind::Alternative},
    {"+=", Assignment, Add},
    {"-=", Assignment, Subtract},
    {"*=", Assignment, Multiply},
    {"/=", Assignment, Divide},
    {"%=", Assignment, Modulo},
    {"or", Disjunction},
    {"and", Conjunction},
    {"==", Comparison, Equal},
    {"!=", Comparison, NotEqual},
    {"<", Comparison, Less},
    {"<=", Comparison, LessEqual},
    {">", Comparison, Greater},
    {">=", Comparison, GreaterEqual},
    {"+", Sum, Add},
    {"-", Sum, Subtract},
    {"*", Product, Multiply},
    {"/", Product, Divide},
    {"%", Product, Modulo},
};

const Infix* find_infix(const Token& token) {
  for (const Infix& infix : infixes) {
    if (token.is(infix.spelling)) return &infix;
  }
  return nullptr;
}

ast::Node combine(const Infix& infix, ast::Term* left, ast::Term* right) {
  switch (infix.precedence) {
    case Fallback: return ast::Alternative{left, right};
    case Assignment: return ast::Assign{infix.assignment, infix.op, left, right};
    case Disjunction: return ast::Logical{false, left, right};
    case Conjunction: return ast::Logical{true, left, right};
    default: return ast::Binary{infix.op, left, right};
  }
}

}  // namespace

ast::Term* Parser::pipe() {
  const uint32_t begin = token_.begin;
  ast::Term* left = comma();
  if (!accept("|")) return left;
  const Level level(*this);
  return make(begin, ast::Pipe{left, pipe()});
}

ast::Term* Parser::comma() {
  const uint32_t begin = token_.begin;
  ast::Term* first = binary(Fallback, Scopes::Allowed);
  if (!token_.is(",")) return first;
  std::vector<ast::Term*> items{first};
  while (accept(",")) items.push_back(binary(Fallback, Scopes::Allowed));
  return make(begin, ast::Comma{std::move(items)});
}

ast::Term* Parser::binary(int lowest_precedence, Scopes scopes) {
  const uint32_t begin = token_.begin;
  ast::Term* left = unary(scopes);
  const Infix* infix = find_infix(token_);
  while (infix && infix->precedence >= lowest_precedence) {
    advance();
    const Level level(*this);
    const Precedence precedence = infix->precedence;
    left = make(begin, combine(*infix, left, binary(precedence == Fallback ? Fallback : precedence + 1, scopes)));
    infix = find_infix(token_);
    if (infix && infix->precedence == precedence && (precedence == Assignment || precedence == Comparison)) {
      const std::string chained = precedence == Assignment ? "assignments" : "comparisons";
      return fail(span_of(token_), "syntax error, " + chained + " cannot be chained", "add parentheses");
    }
  }
  return left;
}

ast::Term* Parser::unary(Scopes scopes) {
  const Level level(*this);
  const uint32_t begin = token_.begin;
  if (accept("-")) return make(begin, ast::Negate{binary(Product, scopes)});
  if (token_.is("try")) return try_catch(scopes);
  if (scopes == Scopes::Forbidden) return postfix();
  if (token_.is("def")) return define(definitions());
  if (token_.is("label")) return label();

  // A binding takes one term for its source: `1 + 2 as $x | f` is `1 + (2 as $x | f)`.
  ast::Term* source = postfix();
  if (!accept("as")) return source;
  ast::Patterns bound = patterns();
  expect("|");
  return make(begin, ast::Bind{source, std::move(bound), pipe()});
}

ast::Term* Parser::try_catch(Scopes scopes) {
  const uint32_t begin = advance().begin;
  return make(begin, ast::Try{unary(scopes), accept("catch") ? unary(scopes) : nullptr});
}

ast::Term* Parser::label() {
  const uint32_t begin = advance().begin;
  const ast::LabelName* name = arena_.label(expect(TokenKind::Variable, "a label such as $out").text.substr(1));
  expect("|");
  return make(begin, ast::Label{name, pipe()});
}

// From `if` or `elif` to the `end`.
ast::Term* Parser::conditional() {
  const Level level(*this);
  const Token opening = advance();
  ast::Term* condition = pipe();
  expect("then");
  ast::Term* then = pipe();
  if (token_.is("elif")) return make(opening.begin, ast::If{condition, then, conditional()});
  ast::Term* otherwise = accept("else") ? pipe() : make(token_.begin, ast::Identity{});
  close("end", opening);
  return make(opening.begin, ast::If{condition, then, otherwise});
}

// `reduce` or `foreach`.
ast::Term* Parser::fold() {
  const Token keyword = advance();
  ast::Term* source = binary(Fallback, Scopes::Forbidden);
  expect("as");
  ast::Patterns bound = patterns();
  const Token opening = token_;
  expect("(");
  ast::Term* initial = pipe();
  expect(";");
  ast::Term* update = pipe();
  if (keyword.is("reduce")) {
    close(")", opening);
    return make(keyword.begin, ast::Reduce{source, std::move(bound), initial, update});
  }
  ast::Term* extract = accept(";") ? pipe() : make(token_.begin, ast::Identity{});
  close(")", opening);
  return make(keyword.begin, ast::Foreach{source, std::move(bound), initial, update, extract});
}

ast::Definition* Parser::definition() {
  ast::Definition* definition = arena_.definition();
  const Token keyword = advance();
  definition->name = expect(TokenKind::Name, "the name of a function").text;
  if (const Token opening = token_; accept("(")) {
    do {
      const bool is_value = token_.kind == TokenKind::Variable;
      const std::string_view name = is_value ? advance().text.substr(1) : expect(TokenKind::Name, "a parameter").text;
      definition->parameters.push_back({std::string(name), is_value ? arena_.variable(name) : nullptr});
    } while (accept(";"));
    close(")", opening);
  }
  expect(":");
  definition->body = pipe();
  close(";", keyword);
  definition->span = span_from(keyword.begin);
  return definition;
}

std::vector<ast::Definition*> Parser::definitions() {
  std::vector<ast::Definition*> run;
  while (token_.is("def")) run.push_back(definition());
  return run;
}

ast::Term* Parser::define(std::vector<ast::Definition*> definitions) {
  const uint32_t begin = definitions.front()->span.begin;
  ast::Term* term = make(begin, ast::Define{std::move(definitions), pipe()});
  const auto& holder = std::get<ast::Define>(term->node);
  for (ast::Definition* definition : holder.definitions) definition->holder = &holder;
  return term;
}

ast::Patterns Parser::patterns() {
  ast::Patterns all;
  VariablesByName variables;
  do {
    all.alternatives.push_back(pattern(all, variables));
  } while (accept("?//"));
  return all;
}

ast::Pattern* Parser::pattern(ast::Patterns& all, VariablesByName& variables) {
  const Level level(*this);
  ast::Pattern* result = arena_.pattern();
  const Token opening = token_;
  if (token_.kind == TokenKind::Variable) {
    result->variable = pattern_variable(all, variables);
  } else if (accept("[")) {
    result->is_array = true;
    do {
      ast::Term* position = arena_.literal(jq_number(static_cast<double>(result->parts.size())), span_of(token_));
      result->parts.push_back({position, pattern(all, variables)});
    } while (accept(","));
    close("]", opening);
  } else if (accept("{")) {
    do {
      object_pattern_entry(*result, all, variables);
    } while (accept(","));
    close("}", opening);
  } else {
    unexpected("a pattern: $name, [...] or {...}");
  }
  return result;
}

void Parser::object_pattern_entry(ast::Pattern& object, ast::Patterns& all, VariablesByName& variables) {
  if (token_.kind != TokenKind::Variable) {
    ast::Term* key = object_key();
    expect(":");
    object.parts.push_back({key, pattern(all, variables)});
    return;
  }
  const ast::Span span = span_of(token_);
  const ast::Variable* variable = pattern_variable(all, variables);
  const auto add_part = [&](ast::Pattern* value) {
    object.parts.push_back({arena_.literal(string_value(variable->name), span), value});
    return value;
  };
  ast::Pattern* value = add_part(accept(":") ? pattern(all, variables) : arena_.pattern());
  // `{$a: $b}` names one value twice, which takes two parts.
  if (value->variable) value = add_part(arena_.pattern());
  value->variable = variable;
}

const ast::Variable* Parser::pattern_variable(ast::Patterns& all, VariablesByName& variables) {
  const std::string_view name = advance().text.substr(1);
  const ast::Variable*& variable = variables[name];
  if (!variable) variable = all.variables.emplace_back(arena_.variable(name));
  return variable;
}

}  // namespace jqj::frontend
