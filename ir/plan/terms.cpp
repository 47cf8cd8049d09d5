#include "ir/plan/terms.h"

#include "frontend/children.h"
#include "runtime/core/value/number.h"

namespace jqj::ir {

bool calls(const Term* term, std::string_view name, size_t arity) {
  const auto* definition = target_of<const ast::Definition*>(term);
  return definition && (*definition)->is_builtin && (*definition)->name == name &&
         (*definition)->parameters.size() == arity;
}

void for_each_part(Term* term, const std::function<void(Term*&)>& visit) {
  std::visit([&](auto& node) { ast::for_each_slot(node, visit); }, term->node);
}

bool contains(const Term& term, const std::function<bool(const Term&)>& test) {
  bool found = test(term);
  auto search = [&](const Term& child) { found = found || contains(child, test); };
  if (!found) std::visit([&](const auto& node) { ast::for_each_child(node, search); }, term.node);
  return found;
}

Term* Terms::make(ast::Node node, ast::Span span) {
  return &terms_.emplace_back(std::move(node), span, counts_.term_count++);
}

ast::Definition* Terms::definition(std::string name) {
  return &definitions_.emplace_back(ast::Definition{.name = std::move(name), .index = counts_.definition_count++});
}

Term* Terms::number(double value) { return literal(jq_number(value)); }

Term* Terms::pipe(std::span<Term* const> steps) {
  if (steps.empty()) return identity();
  Term* whole = steps.back();
  for (size_t i = steps.size() - 1; i-- > 0;) whole = make(ast::Pipe{steps[i], whole});
  return whole;
}

Term* Terms::comma(Steps items) {
  return items.empty() ? empty() : items.size() == 1 ? items[0] : make(ast::Comma{std::move(items)});
}

const ast::Definition* Terms::original(const ast::Definition* definition) const {
  auto known = originals_.find(definition);
  return known == originals_.end() ? definition : known->second;
}

class Terms::Copier {
 public:
  // An error in a term of the prelude is blamed on `site`.
  Copier(Terms& terms, const Substitution& substitution, ast::Span site)
      : terms_(terms), substitution_(substitution), site_(site) {}

  Term* copy(const Term& term) {
    if (Term* substitute = substitute_for(term)) return substitute;
    Term* made = terms_.make(term.node, term.span.source == 0 ? term.span : site_);
    std::visit([&](auto& node) { rename(node); }, made->node);
    for_each_part(made, [&](Term*& part) { part = copy(*part); });
    return made;
  }

  const ast::Variable* declare(const ast::Variable* variable) {
    return declare(variable, &terms_.variables_.emplace_back(*variable));
  }

 private:
  template <class Name>
  const Name* declare(const Name* name, const Name* copy) {
    names_[name] = copy;
    return copy;
  }

  template <class Name>
  const Name* renamed(const Name* name) const {
    auto known = names_.find(name);
    return known == names_.end() ? name : static_cast<const Name*>(known->second);
  }

  Term* substitute_for(const Term& term) {
    const auto* parameter = target_of<const ast::Parameter*>(&term);
    if (parameter && substitution_.arguments.contains(*parameter))
      return terms_.copy(*substitution_.arguments.at(*parameter));
    const auto* use = std::get_if<ast::VariableUse>(&term.node);
    bool is_free = use && use->variable && !names_.contains(use->variable);
    return is_free && substitution_.variable ? substitution_.variable(use->variable) : nullptr;
  }

  ast::Pattern* copy(const ast::Pattern& pattern) {
    ast::Pattern* made = terms_.pattern(pattern);
    made->variable = renamed(pattern.variable);
    for (ast::Pattern::Part& part : made->parts) part.pattern = copy(*part.pattern);
    return made;
  }

  // One that nothing calls is not resolved, and neither is its copy.
  ast::Definition* copy(const ast::Definition& definition, const ast::Define* holder) {
    ast::Definition* made = terms_.definition(definition.name);
    made->span = definition.span;
    made->parameters = definition.parameters;
    made->holder = holder;
    terms_.originals_[made] = terms_.original(&definition);
    declare<ast::Definition>(&definition, made);
    for (size_t i = 0; i < made->parameters.size(); i++) {
      ast::Parameter& parameter = made->parameters[i];
      declare<ast::Parameter>(&definition.parameters[i], &parameter);
      if (parameter.variable) parameter.variable = declare(parameter.variable);
    }
    made->body = copy(*definition.body);
    return made;
  }

  template <class Node>
  void rename(Node& node) {
    if constexpr (ast::OneOf<Node, ast::Bind, ast::Reduce, ast::Foreach>) {
      for (const ast::Variable*& variable : node.patterns.variables) variable = declare(variable);
      for (ast::Pattern*& pattern : node.patterns.alternatives) pattern = copy(*pattern);
    }
  }

  void rename(ast::VariableUse& use) { use.variable = renamed(use.variable); }
  void rename(ast::Label& label) { label.label = declare(label.label, &terms_.labels_.emplace_back(*label.label)); }
  void rename(ast::Break& exit) { exit.label = renamed(exit.label); }

  void rename(ast::Define& define) {
    for (ast::Definition*& definition : define.definitions) definition = copy(*definition, &define);
  }

  void rename(ast::Call& call) {
    if (auto* parameter = std::get_if<const ast::Parameter*>(&call.target)) *parameter = renamed(*parameter);
    auto* definition = std::get_if<const ast::Definition*>(&call.target);
    if (!definition) return;
    bool is_lifted = substitution_.lifts_definitions && (*definition)->holder && !names_.contains(*definition);
    *definition = is_lifted ? copy(**definition, nullptr) : renamed(*definition);
  }

  Terms& terms_;
  const Substitution& substitution_;
  ast::Span site_;
  std::unordered_map<const void*, const void*> names_;
};

Term* Terms::copy(const Term& term, const Substitution& substitution) {
  return Copier(*this, substitution, {}).copy(term);
}

Term* Terms::expand(const Term& call) {
  const ast::Definition& definition = **target_of<const ast::Definition*>(&call);
  const std::vector<Term*>& arguments = std::get<ast::Call>(call.node).arguments;
  Substitution substitution;
  Copier copier(*this, substitution, call.span);
  std::vector<const ast::Variable*> variables;
  for (size_t i = 0; i < arguments.size(); i++) {
    const ast::Parameter& parameter = definition.parameters[i];
    substitution.arguments[&parameter] = arguments[i];
    variables.push_back(parameter.variable ? copier.declare(parameter.variable) : nullptr);
  }
  Term* body = copier.copy(*definition.body);
  for (size_t i = arguments.size(); i-- > 0;)
    body = variables[i] ? bind(copy(*arguments[i]), variables[i], body) : body;
  return body;
}

}  // namespace jqj::ir
