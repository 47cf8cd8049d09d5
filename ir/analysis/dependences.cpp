#include "ir/analysis/dependences.h"

#include <algorithm>

#include "frontend/children.h"
#include "ir/lower/regions.h"

namespace jqj::ir {
namespace {

constexpr size_t kMostNames = 24;

constexpr jq_primitive kIgnoreInput[] = {JQ_OP_next_input, JQ_OP_input_line_number, JQ_OP_input_prefix, JQ_OP_halt,
                                         JQ_OP_wants,      JQ_OP_member_key,        JQ_OP_nan,          JQ_OP_infinite};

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

// These loop or recurse, but only over the parts of their input.
bool is_bounded_builtin(const ast::Definition& definition) {
  constexpr std::pair<std::string_view, size_t> kBounded[] = {{"recurse", 0},  {"walk", 1},      {"tostream", 0},
                                                              {"_entries", 0}, {"transpose", 0}, {"sub", 3}};
  std::pair<std::string_view, size_t> wanted = {definition.name, definition.parameters.size()};
  return definition.is_builtin && std::ranges::find(kBounded, wanted) != std::end(kBounded);
}

bool is_literal(const ast::Term* term) { return std::holds_alternative<ast::Literal>(term->node); }
bool is_number(const ast::Term* term) {
  return is_literal(term) && jq_is(std::get<ast::Literal>(term->node).value, JQ_NUMBER);
}

bool has_computed_key(const ast::Term& path) {
  const auto* index = std::get_if<ast::Index>(&path.node);
  return index && (!is_literal(index->key) || has_computed_key(*index->target));
}

}  // namespace

// Adds up the dependence of one term from those of its parts.
class Dependences::Sum {
 public:
  explicit Sum(Dependences& all) : all_(all) {}

  Dependence of(const ast::Term& term) && {
    std::visit([&](const auto& node) { add_node(node); }, term.node);
    sum_.has_effects |= sum_.names.size() > kMostNames;
    if (sum_.has_effects) sum_.names.clear();
    return std::move(sum_);
  }

 private:
  // Whether a part runs on the input of the whole term, or on a value that other parts have made.
  enum Input : bool { kOther, kSame };

  // Whether each output of a part leads to outputs of the whole term, or all of them make one.
  enum Outputs : bool { kGathered, kMultiplied };

  void loops(int count) { sum_.loops = std::min(sum_.loops + count, 2); }

  void costs(Cost cost) { sum_.cost = std::max(sum_.cost, cost); }

  void add_name(FreeName name) {
    auto known = std::ranges::find(sum_.names, name.declaration, &FreeName::declaration);
    if (known != sum_.names.end()) {
      known->gets_input |= name.gets_input;
      known->multiplies |= name.multiplies;
    } else if (sum_.names.size() <= kMostNames) {
      sum_.names.push_back(name);
    } else {
      sum_.has_effects = true;
    }
  }

  void bind(const void* declaration) {
    std::erase_if(sum_.names, [&](FreeName name) { return name.declaration == declaration; });
  }

  void bind(const ast::Patterns& patterns) {
    for (const ast::Variable* variable : patterns.variables) bind(variable);
    sum_.intercepts |= patterns.alternatives.size() > 1;
    sum_.may_be_many |= patterns.alternatives.size() > 1;
  }

  void add(const ast::Term* term, Input input, Outputs outputs = kMultiplied) {
    if (!term) return;
    const Dependence& part = all_.of(*term);
    sum_.reads_input |= part.reads_input && input == kSame;
    sum_.reads_fixed_data |= part.reads_fixed_data;
    sum_.parses |= part.parses;
    sum_.has_effects |= part.has_effects;
    sum_.takes_inputs |= part.takes_inputs;
    sum_.may_not_end |= part.may_not_end;
    sum_.reads_clock |= part.reads_clock;
    sum_.reads_file_name |= part.reads_file_name;
    sum_.intercepts |= part.intercepts && outputs == kMultiplied;
    sum_.may_be_empty |= part.may_be_empty && outputs == kMultiplied;
    sum_.may_be_many |= part.may_be_many && outputs == kMultiplied;
    loops(part.loops);
    costs(part.cost);
    for (FreeName name : part.names)
      add_name({name.declaration, name.gets_input && input == kSame, name.multiplies && outputs == kMultiplied});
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
  void add_node(const ast::Collect& collect) { add(collect.body, kSame, kGathered); }

  void add_node(const ast::Break& term) {
    add_name({term.label});
    sum_.may_be_empty = true;
  }

  template <ast::OneOf<ast::Index, ast::Slice> Step>
  void add_node(const Step& step) {
    add_children(step);
    sum_.may_be_empty |= step.optional;
  }

  void add_node(const ast::Comma& comma) {
    add_children(comma);
    sum_.may_be_many = true;
    sum_.may_be_empty = std::ranges::all_of(comma.items, [&](const ast::Term* item) { return may_be_empty(*item); });
  }

  void add_node(const ast::Alternative& choice) {
    add_children(choice);
    sum_.may_be_empty = all_.of(*choice.right).may_be_empty;
  }

  bool may_be_empty(const ast::Term& term) {
    const Dependence& part = all_.of(term);
    return part.may_be_empty || std::ranges::any_of(part.names, &FreeName::multiplies);
  }
  void add_node(const ast::Define& define) { add(define.body, kSame); }

  void add_node(const ast::VariableUse& use) {
    sum_.reads_fixed_data = !use.variable;
    if (use.variable) add_name({use.variable});
  }

  void add_node(const ast::Each& each) {
    add(each.target, kSame);
    costs(Cost::Loop);
    loops(1);
    sum_.may_be_empty = sum_.may_be_many = true;
  }

  void add_node(const ast::Pipe& pipe) {
    add(pipe.left, kSame);
    add(pipe.right, kOther);
  }

  void add_node(const ast::Binary& binary) {
    add_children(binary);
    // A string may be repeated any number of times.
    if (binary.op == ast::Operator::Multiply && !is_number(binary.left) && !is_number(binary.right)) loops(2);
    bool may_be_of_arrays = binary.op == ast::Operator::Add || binary.op == ast::Operator::Subtract;
    if (may_be_of_arrays && !is_literal(binary.left) && !is_literal(binary.right)) costs(Cost::Operator);
    const auto* divisor = binary.op == ast::Operator::Divide ? std::get_if<ast::Literal>(&binary.right->node) : nullptr;
    if (divisor && jq_is(divisor->value, JQ_STRING)) costs(Cost::Builtin);  // It is `split`.
  }

  void add_node(const ast::Assign& assign) {
    // An array is padded up to an index.
    if (has_computed_key(*assign.path)) loops(2);
    add(assign.path, kSame, kGathered);
    add(assign.value, kSame, Outputs{assign.kind != ast::Assign::Kind::Update});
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
    sum_.may_be_empty |= !attempt.handler;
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
    constexpr Outputs kOfTurns{std::is_same_v<Fold, ast::Foreach>};
    add(fold.update, kOther, kOfTurns);
    if constexpr (std::is_same_v<Fold, ast::Foreach>) add(fold.extract, kOther);
    add_keys(fold.patterns);
    bind(fold.patterns);
    add(fold.initial, kSame);
    add(fold.source, kSame, kOfTurns);
  }

  void add_node(const ast::Call& call) {
    if (const auto* definition = std::get_if<const ast::Definition*>(&call.target)) return add_call(**definition, call);
    if (const auto* parameter = std::get_if<const ast::Parameter*>(&call.target))
      return add_name({*parameter, true, true});
    add_children(call);
    if (const auto* primitive = std::get_if<jq_primitive>(&call.target)) return add_primitive(*primitive);
    ast::Intrinsic intrinsic = std::get<ast::Intrinsic>(call.target);
    sum_.reads_input |= intrinsic == ast::Intrinsic::Path || intrinsic == ast::Intrinsic::GetPath;
    sum_.may_be_empty |= intrinsic == ast::Intrinsic::Empty;
    sum_.may_be_many &= intrinsic != ast::Intrinsic::First;
  }

  void add_primitive(jq_primitive primitive) {
    const jq_primitive_info& info = jq_primitives[primitive];
    bool only_looks = primitive == JQ_OP_now || primitive == JQ_OP_input_filename;
    sum_.reads_input |= !only_looks && std::ranges::find(kIgnoreInput, primitive) == std::end(kIgnoreInput);
    sum_.has_effects |= info.flags & JQ_EFFECT && !only_looks;
    sum_.takes_inputs |= primitive == JQ_OP_next_input;
    sum_.reads_clock |= primitive == JQ_OP_now;
    sum_.reads_file_name |= primitive == JQ_OP_input_filename;
    sum_.parses |= primitive == JQ_OP_fromjson;
    sum_.may_be_empty |= (info.flags & JQ_MAY_BE_EMPTY) != 0;
    if (std::string_view(info.name).starts_with("regex_") || info.flags & JQ_UNBOUNDED) loops(2);
    costs(cost_of(primitive));
  }

  // A recursive call stands for the whole definition, by its name, until the walk is out of that again.
  void add_call(const ast::Definition& definition, const ast::Call& call) {
    if (!all_.open_.insert(&definition).second) {
      sum_ = {.reads_input = true,
              .may_not_end = true,
              .may_be_empty = true,
              .may_be_many = true,
              .cost = Cost::Loop,
              .loops = 2,
              .names = {{&definition}}};
      return add_children(call);
    }

    add(definition.body, kSame);
    all_.open_.erase(&definition);
    sum_.may_not_end &= !is_bounded_builtin(definition);
    bind(&definition);

    std::vector<std::pair<Input, Outputs>> roles;
    for (const ast::Parameter& parameter : definition.parameters) {
      auto use = std::ranges::find(sum_.names, &parameter, &FreeName::declaration);
      FreeName used = use == sum_.names.end() ? FreeName{} : *use;
      roles.emplace_back(Input{parameter.variable || used.gets_input}, Outputs{parameter.variable || used.multiplies});
      bind(&parameter);
      bind(parameter.variable);
    }
    // Once the names have been dropped, nothing is known of how the arguments are used.
    for (auto& role : roles) role = sum_.has_effects ? std::pair(kSame, kMultiplied) : role;
    for (size_t i = 0; i < roles.size(); i++) add(call.arguments[i], roles[i].first, roles[i].second);
  }

  Dependences& all_;
  Dependence sum_;
};

const Dependence& Dependences::of(const ast::Term& term) {
  if (term.index >= terms_.size()) terms_.resize(term.index + 1);
  std::optional<Dependence>& known = terms_[term.index];
  if (!known) known = Sum(*this).of(term);
  return *known;
}

}  // namespace jqj::ir
