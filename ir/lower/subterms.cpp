#include "ir/lower/subterms.h"

namespace jqj::ir {
namespace {

constexpr Role kOperand = {true, Role::Never};           // Only its values matter, as for `a` in `a + b`.
constexpr Role kStep = {true, Role::WithTheWhole};       // A path runs through it, as through `a` in `a | b`.
constexpr Role kGathered = {false, Role::WithTheWhole};  // All its outputs make one, as in `[a]`.

struct Subterms {
  FunctionRef<void(const ast::Term&, Role)> visit;

  void parts(std::initializer_list<const ast::Term*> terms, Role role) const {
    for (const ast::Term* term : terms) {
      if (term) visit(*term, role);
    }
  }

  void parts(const std::vector<ast::Term*>& terms, Role role) const {
    for (const ast::Term* term : terms) visit(*term, role);
  }

  void keys(const ast::Pattern& pattern, bool multiplies) const {
    for (const auto& part : pattern.parts) {
      visit(*part.key, {multiplies, Role::Never});
      keys(*part.pattern, multiplies);
    }
  }

  void keys(const ast::Patterns& patterns, bool multiplies) const {
    for (const ast::Pattern* pattern : patterns.alternatives) keys(*pattern, multiplies);
  }

  void operator()(const ast::Identity&) const {}
  void operator()(const ast::Literal&) const {}
  void operator()(const ast::Break&) const {}
  void operator()(const ast::VariableUse&) const {}
  void operator()(const ast::Each& each) const { visit(*each.target, kStep); }
  void operator()(const ast::Pipe& pipe) const { parts({pipe.left, pipe.right}, kStep); }
  void operator()(const ast::Comma& comma) const { parts(comma.items, kStep); }
  void operator()(const ast::Negate& negate) const { visit(*negate.operand, kStep); }
  void operator()(const ast::Binary& binary) const { parts({binary.left, binary.right}, kOperand); }
  void operator()(const ast::Logical& logical) const { parts({logical.left, logical.right}, kStep); }
  void operator()(const ast::Alternative& choice) const { parts({choice.left, choice.right}, kStep); }
  void operator()(const ast::Try& attempt) const { parts({attempt.body, attempt.handler}, kStep); }
  void operator()(const ast::Label& label) const { visit(*label.body, kStep); }
  void operator()(const ast::Collect& collect) const { visit(*collect.body, kGathered); }
  void operator()(const ast::Interpolation& string) const { parts(string.parts, kOperand); }
  void operator()(const ast::Define& define) const { visit(*define.body, kStep); }

  void operator()(const ast::Index& index) const {
    visit(*index.key, kOperand);
    visit(*index.target, kStep);
  }

  void operator()(const ast::Slice& slice) const {
    parts({slice.from, slice.to}, kOperand);
    visit(*slice.target, kStep);
  }

  void operator()(const ast::Assign& assign) const {
    visit(*assign.value, {assign.kind != ast::Assign::Kind::Update, Role::Never});
    visit(*assign.path, {false, Role::Always});
  }

  void operator()(const ast::If& branch) const {
    visit(*branch.condition, kOperand);
    parts({branch.then, branch.otherwise}, kStep);
  }

  void operator()(const ast::Bind& bind) const {
    visit(*bind.source, kOperand);
    keys(bind.patterns, true);
    visit(*bind.body, kStep);
  }

  void operator()(const ast::Reduce& reduce) const {
    visit(*reduce.initial, kStep);
    keys(reduce.patterns, false);
    parts({reduce.source, reduce.update}, kGathered);
  }

  void operator()(const ast::Foreach& foreach) const {
    keys(foreach.patterns, true);
    parts({foreach.initial, foreach.source, foreach.update, foreach.extract}, kStep);
  }

  void operator()(const ast::Object& object) const {
    for (const auto& entry : object.entries) parts({entry.key, entry.value}, kOperand);
  }

  void operator()(const ast::Call& call) const {
    if (std::holds_alternative<const ast::Definition*>(call.target)) return;
    const auto* intrinsic = std::get_if<ast::Intrinsic>(&call.target);
    Role role = kOperand;
    if (intrinsic && *intrinsic == ast::Intrinsic::Path) role = {true, Role::Always};
    if (intrinsic && *intrinsic == ast::Intrinsic::First) role = kGathered;
    parts(call.arguments, role);
  }
};

}  // namespace

void for_each_subterm(const ast::Term& term, FunctionRef<void(const ast::Term&, Role)> visit) {
  std::visit(Subterms{visit}, term.node);
}

}  // namespace jqj::ir
