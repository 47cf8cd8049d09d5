#include "ir/plan/harmless.h"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "frontend/children.h"

namespace jqj::ir {
namespace {

// These loop or recurse, but only over the parts of their input.
bool is_bounded_builtin(const ast::Definition& definition) {
  constexpr std::pair<std::string_view, size_t> kBounded[] = {{"recurse", 0},  {"walk", 1},      {"tostream", 0},
                                                              {"_entries", 0}, {"transpose", 0}, {"sub", 3}};
  std::pair<std::string_view, size_t> wanted = {definition.name, definition.parameters.size()};
  return definition.is_builtin && std::ranges::find(kBounded, wanted) != std::end(kBounded);
}

// Walks a term and all the definitions that it calls.
class Inspection {
 public:
  explicit Inspection(const ast::Term& term) { visit(term); }

  bool is_harmless() const { return is_harmless_; }
  bool is_closed() const {
    return std::ranges::all_of(used_, [&](const void* name) { return declared_.contains(name); });
  }

 private:
  void visit(const ast::Term& term) {
    if (is_harmless_) std::visit([&](const auto& node) { visit_node(node); }, term.node);
  }

  template <class Node>
  void visit_node(const Node& node) {
    if constexpr (std::is_same_v<Node, ast::Define>) {
      return visit(*node.body);  // A definition counts only if it is called.
    } else if constexpr (ast::OneOf<Node, ast::Bind, ast::Reduce, ast::Foreach>) {
      declared_.insert(node.patterns.variables.begin(), node.patterns.variables.end());
    } else if constexpr (std::is_same_v<Node, ast::Label>) {
      declared_.insert(node.label);
    } else if constexpr (std::is_same_v<Node, ast::Break>) {
      used_.push_back(node.label);
    } else if constexpr (std::is_same_v<Node, ast::VariableUse>) {
      if (node.variable) used_.push_back(node.variable);
    } else if constexpr (std::is_same_v<Node, ast::Call>) {
      visit_target(node);
    }
    ast::for_each_child(node, [&](const ast::Term& child) { visit(child); });
  }

  void visit_target(const ast::Call& call) {
    if (const auto* primitive = std::get_if<jq_primitive>(&call.target))
      is_harmless_ &= !(jq_primitives[*primitive].flags & JQ_EFFECT);
    if (const auto* parameter = std::get_if<const ast::Parameter*>(&call.target)) used_.push_back(*parameter);
    if (const auto* definition = std::get_if<const ast::Definition*>(&call.target)) visit_definition(**definition);
  }

  void visit_definition(const ast::Definition& definition) {
    if (is_bounded_builtin(definition)) return;
    auto [known, is_new] = is_open_.try_emplace(&definition, true);
    if (!is_new) {
      is_harmless_ &= !known->second;  // It calls itself.
      return;
    }
    for (const ast::Parameter& parameter : definition.parameters) declared_.insert({&parameter, parameter.variable});
    visit(*definition.body);
    is_open_[&definition] = false;
  }

  bool is_harmless_ = true;
  std::unordered_map<const ast::Definition*, bool> is_open_;
  std::unordered_set<const void*> declared_;
  std::vector<const void*> used_;
};

}  // namespace

bool is_harmless(const ast::Term& term) { return Inspection(term).is_harmless(); }

bool is_harmless_and_closed(const ast::Term& term) {
  Inspection inspection(term);
  return inspection.is_harmless() && inspection.is_closed();
}

const ast::Definition* as_builtin(const ast::Term& term, std::string_view name, size_t arity) {
  const auto* call = std::get_if<ast::Call>(&term.node);
  const auto* target = call ? std::get_if<const ast::Definition*>(&call->target) : nullptr;
  return target && (*target)->is_builtin && (*target)->name == name && call->arguments.size() == arity ? *target
                                                                                                       : nullptr;
}

}  // namespace jqj::ir
