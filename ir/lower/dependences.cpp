#include "ir/lower/dependences.h"

#include <algorithm>

#include "frontend/children.h"
#include "ir/lower/regions.h"

namespace jqj::ir {
namespace {

constexpr size_t kMostNames = 24;

Cost cost_of(jq_primitive primitive) {
  switch (primitive) {
    case JQ_OP_type: return Cost::Constant;
    case JQ_OP_contains:
    case JQ_OP_contains_any:
    case JQ_OP_in_cidr:
    case JQ_OP_regex_test:
    case JQ_OP_string_index:
    case JQ_OP_tonumber:
    case JQ_OP_fromdate: return Cost::Builtin;
    default: return jq_primitives[primitive].result & (JQ_T_STRING | JQ_T_CONTAINER) ? Cost::Builtin : Cost::Constant;
  }
}

bool is_literal(const ast::Term* term) { return std::holds_alternative<ast::Literal>(term->node); }

}  // namespace

// Adds up the dependence of one term from those of its parts.
class Dependences::Sum {
 public:
  explicit Sum(Dependences& all) : all_(all) {}

  Dependence of(const ast::Term& term) && {
    std::visit([&](const auto& node) { add_node(node); }, term.node);
    sum_.is_opaque |= sum_.names.size() > kMostNames;
    if (sum_.is_opaque) sum_.names.clear();
    return std::move(sum_);
  }

 private:
  // Whether a part runs on the input of the whole term, or on a value that other parts have made.
  enum Input : bool { kOther, kSame };

  void costs(Cost cost) { sum_.cost = std::max(sum_.cost, cost); }

  void add_name(FreeName name) {
    auto known = std::ranges::find(sum_.names, name.declaration, &FreeName::declaration);
    if (known != sum_.names.end()) {
      known->gets_input |= name.gets_input;
    } else if (sum_.names.size() <= kMostNames) {
      sum_.names.push_back(name);
    } else {
      sum_.is_opaque = true;
    }
  }

  void bind(const void* declaration) {
    std::erase_if(sum_.names, [&](FreeName name) { return name.declaration == declaration; });
  }

  void bind(const ast::Patterns& patterns) {
    for (const ast::Variable* variable : patterns.variables) bind(variable);
  }

  void add(const ast::Term* term, Input input) {
    if (!term) return;
    const Dependence& part = all_.of(*term);
    sum_.reads_input |= part.reads_input && input == kSame;
    sum_.reads_fixed_data |= part.reads_fixed_data;
    sum_.parses |= part.parses;
    sum_.is_opaque |= part.is_opaque;
    costs(part.cost);
    for (FreeName name : part.names) add_name({name.declaration, name.gets_input && input == kSame});
  }

  void add_keys(const ast::Patterns& patterns) {
    ast::for_each_key(patterns, [&](const ast::Term& key) { add(&key, kOther); });
  }

  template <class Node>
  void add_children(const Node& node) {
    ast::for_each_child(node, [&](const ast::Term& child) { add(&child, kSame); });
  }

  template <class Node>
  void add_node(const Node& node) {
    add_children(node);
  }

  void add_node(const ast::Identity&) { sum_.reads_input = true; }
  void add_node(const ast::Literal& literal) { sum_.reads_fixed_data = is_large(literal.value); }
  void add_node(const ast::Break& term) { add_name({term.label}); }
  void add_node(const ast::Define& define) { add(define.body, kSame); }

  void add_node(const ast::VariableUse& use) {
    sum_.reads_fixed_data = !use.variable;
    if (use.variable) add_name({use.variable});
  }

  void add_node(const ast::Each& each) {
    add(each.target, kSame);
    costs(Cost::Loop);
  }

  void add_node(const ast::Pipe& pipe) {
    add(pipe.left, kSame);
    add(pipe.right, kOther);
  }

  void add_node(const ast::Binary& binary) {
    add_children(binary);
    bool may_be_of_arrays = binary.op == ast::Operator::Add || binary.op == ast::Operator::Subtract;
    if (may_be_of_arrays && !is_literal(binary.left) && !is_literal(binary.right)) costs(Cost::Operator);
    const auto* divisor = binary.op == ast::Operator::Divide ? std::get_if<ast::Literal>(&binary.right->node) : nullptr;
    if (divisor && jq_is(divisor->value, JQ_STRING)) costs(Cost::Builtin);  // It is `split`.
  }

  void add_node(const ast::Assign& assign) {
    add_children(assign);
    sum_.reads_input = true;
    costs(Cost::Builtin);
  }

  void add_node(const ast::Object& object) {
    add_children(object);
    sum_.reads_input |= std::ranges::any_of(object.entries, [](const auto& entry) { return !entry.value; });
  }

  void add_node(const ast::Try& attempt) {
    add(attempt.body, kSame);
    add(attempt.handler, kOther);
  }

  void add_node(const ast::Label& label) {
    add(label.body, kSame);
    bind(label.label);
  }

  void add_node(const ast::Bind& term) {
    add(term.body, kSame);
    add_keys(term.patterns);
    bind(term.patterns);
    add(term.source, kSame);
  }

  template <ast::OneOf<ast::Reduce, ast::Foreach> Fold>
  void add_node(const Fold& fold) {
    add(fold.update, kOther);
    if constexpr (std::is_same_v<Fold, ast::Foreach>) add(fold.extract, kOther);
    add_keys(fold.patterns);
    bind(fold.patterns);
    add(fold.initial, kSame);
    add(fold.source, kSame);
  }

  void add_node(const ast::Call& call) {
    if (const auto* definition = std::get_if<const ast::Definition*>(&call.target)) return add_call(**definition, call);
    if (const auto* parameter = std::get_if<const ast::Parameter*>(&call.target)) return add_name({*parameter, true});
    add_children(call);
    if (const auto* primitive = std::get_if<jq_primitive>(&call.target)) {
      sum_.reads_input = true;
      sum_.is_opaque |= (jq_primitives[*primitive].flags & JQ_EFFECT) != 0;
      sum_.parses |= *primitive == JQ_OP_fromjson;
      return costs(cost_of(*primitive));
    }
    ast::Intrinsic intrinsic = std::get<ast::Intrinsic>(call.target);
    sum_.reads_input |= intrinsic == ast::Intrinsic::Path || intrinsic == ast::Intrinsic::GetPath;
  }

  // A recursive call stands for the whole definition, by its name, until the walk is out of that again.
  void add_call(const ast::Definition& definition, const ast::Call& call) {
    if (all_.is_open_[definition.index]) {
      sum_ = {.reads_input = true, .cost = Cost::Loop, .names = {{&definition}}};
      return add_children(call);
    }
    all_.is_open_[definition.index] = true;
    add(definition.body, kSame);
    all_.is_open_[definition.index] = false;
    bind(&definition);

    std::vector<Input> inputs;
    for (const ast::Parameter& parameter : definition.parameters) {
      auto use = std::ranges::find(sum_.names, &parameter, &FreeName::declaration);
      inputs.push_back(Input{parameter.variable || (use != sum_.names.end() && use->gets_input)});
      bind(&parameter);
      bind(parameter.variable);
    }
    for (size_t i = 0; i < inputs.size(); i++) add(call.arguments[i], inputs[i]);
  }

  Dependences& all_;
  Dependence sum_;
};

const Dependence& Dependences::of(const ast::Term& term) {
  std::optional<Dependence>& known = terms_[term.index];
  if (!known) known = Sum(*this).of(term);
  return *known;
}

}  // namespace jqj::ir
