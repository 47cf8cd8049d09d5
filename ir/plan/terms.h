// Making and copying terms. The planner never changes the tree that it is given, and works on copies.
#pragma once

#include <deque>
#include <functional>
#include <span>
#include <unordered_map>

#include "frontend/ast.h"

namespace jqj::ir {

using ast::Term;

// A pipeline as a list. `.a[]` is two steps.
using Steps = std::vector<Term*>;

template <class Node>
Node* as(Term* term) {
  return std::get_if<Node>(&term->node);
}

// The definition, parameter or primitive that `term` calls, or null.
template <class Target>
const Target* target_of(const Term* term) {
  const auto* call = std::get_if<ast::Call>(&term->node);
  return call ? std::get_if<Target>(&call->target) : nullptr;
}

inline bool calls(const Term* term, jq_primitive primitive) {
  return target_of<jq_primitive>(term) && *target_of<jq_primitive>(term) == primitive;
}
inline bool calls(const Term* term, ast::Intrinsic intrinsic) {
  return target_of<ast::Intrinsic>(term) && *target_of<ast::Intrinsic>(term) == intrinsic;
}

// Whether `term` calls the prelude's definition of this name. A program's own is only code.
bool calls(const Term* term, std::string_view name, size_t arity);

inline Term*& argument(Term* call, size_t position) { return as<ast::Call>(call)->arguments[position]; }

// Visits the place of each child of `term`, but not the bodies of definitions.
void for_each_part(Term* term, const std::function<void(Term*&)>& visit);

// Whether `term` or anything below it, definitions included, passes `test`.
bool contains(const Term& term, const std::function<bool(const Term&)>& test);

// What a copy has in place of the names from outside the term that is copied.
struct Substitution {
  std::unordered_map<const ast::Parameter*, const Term*> arguments;
  std::function<Term*(const ast::Variable*)> variable;  // If it is unset, they stay.
  bool lifts_definitions = false;                       // Whether they are copied too, to the top level.
};

// Owns what it makes. Their numbers follow those of a program.
class Terms {
 public:
  explicit Terms(const ast::Program& program) : counts_(program) {}

  ast::Program program(const Term* main) const { return {main, counts_.term_count, counts_.definition_count}; }
  size_t size() const { return terms_.size(); }

  // A term with no span is not blamed for an error, which keeps the place that it has.
  Term* make(ast::Node node, ast::Span span = {});
  const ast::Variable* variable() { return &variables_.emplace_back(); }
  ast::Definition* definition(std::string name);
  ast::Pattern* pattern(ast::Pattern pattern) { return &patterns_.emplace_back(std::move(pattern)); }
  ast::Patterns patterns(const ast::Variable* variable) { return {{pattern({variable})}, {variable}}; }

  Term* identity() { return make(ast::Identity{}); }
  Term* literal(jq_value value) { return make(ast::Literal{jq_freeze(value)}); }
  Term* number(double value);
  Term* empty() { return make(ast::Call{"empty", {}, ast::Intrinsic::Empty}); }
  Term* first(Term* body) { return make(ast::Call{"first", {body}, ast::Intrinsic::First}); }
  Term* each() { return make(ast::Each{identity(), false}); }
  Term* use(const ast::Variable* variable) { return make(ast::VariableUse{variable->name, variable}); }
  Term* call(jq_primitive primitive, Steps arguments = {}) {
    return make(ast::Call{jq_primitives[primitive].name, std::move(arguments), primitive});
  }
  Term* pipe(std::span<Term* const> steps);
  Term* pipe(std::initializer_list<Term*> steps) { return pipe(std::span(steps.begin(), steps.size())); }
  Term* comma(Steps items);
  Term* collect(Term* body) { return make(ast::Collect{body}); }
  Term* choose(Term* condition, Term* then, Term* otherwise) { return make(ast::If{condition, then, otherwise}); }
  Term* bind(Term* source, const ast::Variable* variable, Term* body) {
    return make(ast::Bind{source, patterns(variable), body});
  }

  // All that the term declares is new in the copy, so no name can be captured.
  Term* copy(const Term& term, const Substitution& substitution = {});

  // The body of the definition that `call` calls, with the arguments in place.
  Term* expand(const Term& call);

  // The definition of the given program that this one is, or is a copy of.
  const ast::Definition* original(const ast::Definition* definition) const;

 private:
  class Copier;

  ast::Program counts_;
  std::deque<Term> terms_;
  std::deque<ast::Definition> definitions_;
  std::deque<ast::Pattern> patterns_;
  std::deque<ast::Variable> variables_;
  std::deque<ast::LabelName> labels_;
  std::unordered_map<const ast::Definition*, const ast::Definition*> originals_;
};

}  // namespace jqj::ir
