#include "ir/lower/survey.h"

#include <algorithm>
#include <unordered_map>
#include <utility>

#include "ir/lower/subterms.h"

namespace jqj::ir {
namespace {

// Inlining multiplies a program's size by up to the limit, so a large program gets a lower one.
constexpr uint32_t kInliningBudget = 200'000;
constexpr uint32_t kLeastInlineLimit = 12;
constexpr uint32_t kGreatestInlineLimit = 400;
// A loop such as `until` runs in constant space only when it is compiled for its filters, so it has its own limit.
constexpr uint32_t kLoopLimit = 24;
// An argument that is called in several places is copied to each only if it is this many times under the limit.
constexpr uint32_t kArgumentLimitDivisor = 4;
// Weights saturate here.
constexpr uint32_t kMaxWeight = 1 << 20;
// After this many rounds, recursive definitions are taken to be generators.
constexpr uint32_t kOptimisticRounds = 4;

// The definition or parameter that `term` calls, or null if it is no such call.
template <class Target>
const Target* callee(const ast::Term& term) {
  const auto* call = std::get_if<ast::Call>(&term.node);
  const auto* target = call ? std::get_if<const Target*>(&call->target) : nullptr;
  return target ? *target : nullptr;
}

const std::vector<ast::Term*>& arguments_of(const ast::Term& call) { return std::get<ast::Call>(call.node).arguments; }

// Whether a node can have several outputs even if each of its parts has one. `?//` can run its body again.
bool generates_by_itself(const ast::Node& node) {
  if (const auto* bind = std::get_if<ast::Bind>(&node)) return bind->patterns.alternatives.size() > 1;
  if (const auto* foreach = std::get_if<ast::Foreach>(&node)) return foreach->patterns.alternatives.size() > 1;
  return std::holds_alternative<ast::Comma>(node) || std::holds_alternative<ast::Each>(node);
}

// Whether a node can yield a value that is neither new nor a part of its input.
bool passes_values_on(const ast::Node& node) {
  const auto* call = std::get_if<ast::Call>(&node);
  return std::holds_alternative<ast::VariableUse>(node) || std::holds_alternative<ast::Binary>(node) ||
         std::holds_alternative<ast::Assign>(node) ||
         (call && std::holds_alternative<jq_primitive>(call->target) && !call->arguments.empty());
}

}  // namespace

const ast::Parameter* as_parameter(const ast::Term& term) { return callee<ast::Parameter>(term); }

// Fills in a Survey, in three steps. `discover` finds the call graph. `measure` finds weights and generators: it first
// assumes that a recursive call has one output, and repeats until that settles. `track` spreads from each path
// expression to all that it can run.
class Survey::Walk {
 public:
  explicit Walk(Survey& survey) : survey_(survey) {}

  void run(const ast::Term& main) {
    discover(main, 0);
    do {
      round_++;
      changed_ = false;
      measure(main, 0);
    } while (changed_ && round_ <= kOptimisticRounds);
    for (const ast::Term* root : path_roots_) track(*root);
  }

 private:
  // Where a parameter is declared.
  struct Owner {
    const ast::Definition* definition;
    size_t position;
  };

  DefinitionFacts& facts(const ast::Definition& definition) { return survey_.definitions_[definition.index]; }
  ParameterFacts& facts(Owner owner) { return facts(*owner.definition).parameters[owner.position]; }

  // Finds the definitions that are called, and which of them are recursive. `depth` parameters are in scope.
  void discover(const ast::Term& term, uint32_t depth) {
    if (const auto* define = std::get_if<ast::Define>(&term.node)) {
      for (const ast::Definition* definition : define->definitions) facts(*definition).first_parameter = depth;
    }
    for_each_subterm(term, [&](const ast::Term& part, Role role) {
      if (role.tracked == Role::Always) path_roots_.push_back(&part);
      discover(part, depth);
    });

    const auto* definition = callee<ast::Definition>(term);
    if (!definition) return;
    DefinitionFacts& called = facts(*definition);
    if (!called.definition) discover(*definition);
    called.recursive |= called.open;
    called.outside_calls += !called.open;

    for (size_t i = 0; i < definition->parameters.size(); i++) {
      const ast::Term& argument = *arguments_of(term)[i];
      const ast::Parameter& parameter = definition->parameters[i];
      called.changes_filters |= called.open && is_filter(parameter) && as_parameter(argument) != &parameter;
      called.parameters[i].arguments.push_back(&argument);
      discover(argument, depth);
    }
  }

  void discover(const ast::Definition& definition) {
    DefinitionFacts& found = facts(definition);
    found.definition = &definition;
    found.parameters.resize(definition.parameters.size());
    for (size_t i = 0; i < definition.parameters.size(); i++) owners_[&definition.parameters[i]] = {&definition, i};

    found.open = true;
    discover(*definition.body, found.first_parameter + definition.parameters.size());
    found.open = false;

    if (const auto* define = std::get_if<ast::Define>(&definition.body->node)) {
      for (const ast::Definition* nested : define->definitions) found.holds_recursion |= facts(*nested).recursive;
    }
  }

  // Records and returns the facts of `term`, and counts its uses of parameters. `term` may be lowered several times for
  // one binding of the first `repeated` parameters in scope, so a use of one of those counts as many.
  TermFacts measure(const ast::Term& term, uint32_t repeated) {
    TermFacts found = {.generates_if = generates_by_itself(term.node) ? kAlways : 0, .weight = 1};
    for_each_subterm(term,
                     [&](const ast::Term& part, Role role) { add(found, measure(part, repeated), role.multiplies); });
    if (const auto* definition = callee<ast::Definition>(term)) measure_call(*definition, term, repeated, found);

    if (const ast::Parameter* parameter = as_parameter(term)) {
      Owner owner = owners_[parameter];
      found.generates_if |= survey_.parameter_bit(*owner.definition, owner.position);
      facts(owner).uses += facts(*owner.definition).first_parameter + owner.position < repeated ? 2 : 1;
    }

    // A nested definition that is too large to copy weighs once, here, and not at its calls.
    if (const auto* define = std::get_if<ast::Define>(&term.node)) {
      for (const ast::Definition* nested : define->definitions) {
        if (!survey_.can_copy(*nested)) add(found, facts(*nested).body, false);
      }
    }
    return survey_.terms_[term.index] = found;
  }

  static void add(TermFacts& whole, TermFacts part, bool multiplies) {
    whole.weight = std::min(whole.weight + part.weight, kMaxWeight);
    if (multiplies) whole.generates_if |= part.generates_if;
  }

  // Adds to `found` what a call brings: its arguments, and the body if that is copied.
  void measure_call(const ast::Definition& definition, const ast::Term& call, uint32_t repeated, TermFacts& found) {
    DefinitionFacts& called = facts(definition);
    if (called.round != round_) measure(definition, repeated);

    ParameterSet own = 0;
    for (size_t i = 0; i < definition.parameters.size(); i++) {
      const ast::Term& argument = *arguments_of(call)[i];
      bool is_value = definition.parameters[i].variable;
      ParameterSet bit = survey_.parameter_bit(definition, i);
      own |= bit & ~kAlways;

      // A recursive call that passes a filter on compiles nothing.
      bool passed_on = called.open && as_parameter(argument) == &definition.parameters[i];
      uint32_t uses_before = called.parameters[i].uses;
      TermFacts given = measure(argument, uses_before > 1 ? UINT32_MAX : repeated);
      if (passed_on) called.parameters[i].uses = uses_before;

      // An argument weighs once for each copy of it.
      if (uses_before > 1 && survey_.can_substitute(definition, i, argument)) {
        given.weight *= std::min(uses_before, kGreatestInlineLimit);
      }
      add(found, given, is_value || (called.body.generates_if & bit));
    }

    // The callee's own parameters mean nothing to the caller: the arguments have stood in for them.
    bool copied = !called.open && survey_.can_copy(definition);
    add(found, {.generates_if = called.body.generates_if & ~own, .weight = copied ? called.body.weight : 0}, true);
  }

  // Measures the body, once in each round.
  void measure(const ast::Definition& definition, uint32_t repeated) {
    DefinitionFacts& found = facts(definition);
    found.round = round_;
    for (size_t i = 0; i < definition.parameters.size(); i++)
      found.parameters[i].uses = definition.parameters[i].variable ? 1 : 0;
    if (found.recursive && round_ > kOptimisticRounds) found.body.generates_if = kAlways;

    found.open = true;
    TermFacts body = measure(
        *definition.body, found.outside_calls > 1 ? found.first_parameter : std::min(repeated, found.first_parameter));
    found.open = false;

    // The set only grows, so the rounds end.
    body.generates_if |= found.body.generates_if;
    changed_ |= found.recursive && body.generates_if != found.body.generates_if;
    found.body = body;
  }

  // Marks `term` as tracked, and with it the parts, definitions and arguments that a path through it can reach.
  void track(const ast::Term& term) {
    if (std::exchange(survey_.terms_[term.index].tracked, true)) return;
    survey_.may_test_identity_ |= passes_values_on(term.node);
    for_each_subterm(term, [&](const ast::Term& part, Role role) {
      if (role.tracked == Role::WithTheWhole) track(part);
    });
    if (const auto* definition = callee<ast::Definition>(term)) {
      facts(*definition).tracked = true;
      track(*definition->body);
    }

    const ast::Parameter* parameter = as_parameter(term);
    if (!parameter || std::exchange(facts(owners_[parameter]).tracked, true)) return;
    for (const ast::Term* argument : facts(owners_[parameter]).arguments) track(*argument);
  }

  Survey& survey_;
  std::unordered_map<const ast::Parameter*, Owner> owners_;
  std::vector<const ast::Term*> path_roots_;
  uint32_t round_ = 0;
  bool changed_ = false;
};

Survey::Survey(const ast::Program& program, bool inlining)
    : inline_limit_(inlining ? std::clamp(kInliningBudget / program.term_count, kLeastInlineLimit, kGreatestInlineLimit)
                             : 0),
      terms_(program.term_count),
      definitions_(program.definition_count) {
  Walk(*this).run(*program.main);
}

ParameterSet Survey::parameter_bit(const ast::Definition& definition, size_t position) const {
  return ParameterSet{1} << std::min<size_t>(definitions_[definition.index].first_parameter + position, 63);
}

bool Survey::can_copy(const ast::Definition& definition) const {
  const DefinitionFacts& facts = definitions_[definition.index];
  bool is_loop = (facts.recursive || facts.holds_recursion) && !definition.parameters.empty();
  return facts.body.weight <= std::max(inline_limit_, is_loop ? kLoopLimit : 0) && !facts.changes_filters;
}

bool Survey::can_substitute(const ast::Definition& definition, size_t position, const ast::Term& argument) const {
  return definitions_[definition.index].parameters[position].uses <= 1 ||
         terms_[argument.index].weight <= inline_limit_ / kArgumentLimitDivisor;
}

}  // namespace jqj::ir
