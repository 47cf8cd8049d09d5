// Planning: moving the terms of a fold's body that use only the record into its source, which any thread can run.
//
//     reduce inputs as $r ({}; .[$r.ts | f] += $r.n)
//     reduce (inputs | . as $r | {a: hold($r.ts | f), b: hold($r.n)}) as {$a, $b} ({}; .[raise($a)] += raise($b))
//
// An error travels as a value, and is raised where the term stood, if the body gets there.
#include <algorithm>

#include "frontend/children.h"
#include "ir/plan/planner.h"
#include "runtime/core/value/array.h"
#include "runtime/core/value/string.h"

namespace jqj::ir {

class Planner::Hoister {
 public:
  Hoister(Planner& planner, const ast::Patterns& patterns, uint32_t visible)
      : planner_(planner), terms_(planner.terms_), patterns_(patterns), visible_(visible) {}

  struct Column {
    const ast::Variable* variable;
    Term* term;
  };

  // `is_certain` says that the term is evaluated, to its last output, in every turn.
  void visit(Term*& term, bool is_tracked, bool is_certain) {
    if (!is_tracked && can_hoist(term, is_certain)) return replace(term);
    bool is_first = true, is_reached = is_certain;
    size_t position = 0;
    for_each_part(term, [&](Term*& part) {
      bool has_one_output = planner_.facts(*part).has_one_output();
      visit(part, is_part_tracked(term, part, position++, is_tracked), is_reached && runs_part(term, part, is_first));
      is_reached &= has_one_output;
      is_first = false;
    });
  }

  // With those of the pattern's variables that `bodies` still use.
  std::vector<Column> columns(std::span<Term** const> bodies) {
    for (const ast::Variable* variable : patterns_.variables) {
      auto is_use = [&](const Term& term) {
        return std::holds_alternative<ast::VariableUse>(term.node) &&
               std::get<ast::VariableUse>(term.node).variable == variable;
      };
      if (std::ranges::any_of(bodies, [&](Term** body) { return contains(**body, is_use); }))
        columns_.push_back({variable, terms_.use(variable)});
    }
    return columns_;
  }

  // A generator keeps the accumulator for its later outputs, so each update would copy that. Nearly always there is
  // just
  // one, and then a copy of `body` runs that has no such generators.
  Term* with_single_case(Term* body) {
    if (generators_.empty()) return terms_.copy(*body);
    Term* general = terms_.copy(*body);
    Term* has_several = terms_.literal(jq_bool(false));
    for (auto [variable, generator] : generators_) {
      generator->node = ast::Identity{};
      has_several = terms_.make(ast::Logical{false, terms_.pipe({terms_.use(variable), is_array()}), has_several});
    }
    generators_.clear();
    return terms_.choose(has_several, general, terms_.copy(*body));
  }

  bool has_hoisted() const { return !columns_.empty(); }

 private:
  bool is_of_record(FreeName name) const {
    return std::ranges::find(patterns_.variables, name.declaration) != patterns_.variables.end();
  }

  bool can_hoist(Term* term, bool is_certain) {
    const Dependence& facts = planner_.facts(*term);
    if (as<ast::VariableUse>(term) || facts.reads_input || facts.is_opaque() || facts.intercepts) return false;
    // Lowering sees how many outputs a comma has, and can then update in place. It would not see that of a loop.
    if (facts.may_be_many &&
        contains(*term, [](const Term& part) { return std::holds_alternative<ast::Comma>(part.node); }))
      return false;
    if (!is_certain && (facts.is_dear() || facts.may_be_many)) return false;
    return std::ranges::any_of(facts.names, [&](FreeName name) { return is_of_record(name); }) &&
           std::ranges::all_of(
               facts.names, [&](FreeName name) { return is_of_record(name) || planner_.can_capture(name, visible_); });
  }

  Term* is_array() { return terms_.call(JQ_OP_has_kind, {terms_.literal(jq_empty_array())}); }

  // Several outputs go in an array, as for a sort key.
  void replace(Term*& term) {
    bool has_one_output = planner_.facts(*term).has_one_output();
    Term* column = terms_.make(ast::Try{term, terms_.call(JQ_OP_hold_error)});
    const ast::Variable* variable = terms_.variable();
    Steps steps = {terms_.use(variable), terms_.call(JQ_OP_raise_if_held)};
    if (!has_one_output) {
      column = terms_.pipe({terms_.collect(column), terms_.call(JQ_OP_sort_key)});
      generators_.push_back({variable, terms_.choose(is_array(), terms_.each(), terms_.identity())});
      steps.insert(steps.begin() + 1, generators_.back().term);
    }
    columns_.push_back({variable, column});
    term = terms_.pipe(steps);
  }

  bool is_part_tracked(Term* whole, const Term* part, size_t position, bool is_tracked) const {
    if (auto* index = as<ast::Index>(whole); index && part == index->key) return false;
    if (auto* branch = as<ast::If>(whole); branch && part == branch->condition) return false;
    return is_tracked || planner_.is_tracked_part(whole, position);
  }

  static bool runs_part(Term* whole, const Term* part, bool is_first) {
    if (auto* assign = as<ast::Assign>(whole)) return part == assign->path || assign->kind != ast::Assign::Kind::Update;
    if (as<ast::If>(whole) || as<ast::Logical>(whole) || as<ast::Alternative>(whole) || as<ast::Try>(whole))
      return is_first;
    if (as<ast::Call>(whole)) return target_of<jq_primitive>(whole);
    return !as<ast::Label>(whole) && !as<ast::Reduce>(whole) && !as<ast::Foreach>(whole);
  }

  Planner& planner_;
  Terms& terms_;
  const ast::Patterns& patterns_;
  uint32_t visible_;
  std::vector<Column> columns_;
  std::vector<Column> generators_;  // What takes apart each column that may have several outputs.
};

// `fold` is a `reduce` or a `foreach`, whose source can capture the variables below `visible`. Where an error of
// the source takes the place of a row, even a single column is put in an object, to tell its errors from that.
void Planner::hoist(Term* fold, uint32_t visible, bool may_be_error_rows) {
  auto* reduce = as<ast::Reduce>(fold);
  auto* foreach = as<ast::Foreach>(fold);
  ast::Patterns& patterns = reduce ? reduce->patterns : foreach->patterns;
  bool has_constant_keys = true;
  ast::for_each_key(patterns, [&](Term& key) { has_constant_keys &= as<ast::Literal>(&key) != nullptr; });
  if (patterns.alternatives.size() > 1 || !has_constant_keys) return;

  std::vector<Term**> bodies = {reduce ? &reduce->update : &foreach->update};
  if (foreach) bodies.push_back(&foreach->extract);
  Hoister hoister(*this, patterns, visible);
  for (Term** body : bodies) {
    hoister.visit(*body, false, body == bodies[0] && (reduce || !facts(**body).may_be_many));
    if (hoister.has_hoisted()) *body = hoister.with_single_case(*body);
  }
  if (!hoister.has_hoisted()) return;

  std::vector<Hoister::Column> columns = hoister.columns(bodies);
  ast::Object row;
  ast::Patterns taken = {{terms_.pattern({})}};
  for (const auto& [variable, term] : columns) {
    std::string name = std::to_string(row.entries.size());
    auto key = [&] { return terms_.literal(jq_string(name.data(), name.size())); };
    row.entries.push_back({key(), term});
    taken.alternatives[0]->parts.push_back({key(), terms_.pattern({variable})});
    taken.variables.push_back(variable);
  }
  bool is_bare = columns.size() == 1 && !may_be_error_rows;
  Term* made = is_bare ? columns[0].term : terms_.make(row);
  Term*& source = reduce ? reduce->source : foreach->source;
  // A copy, since what is known of the terms' dependences no longer holds, and a variable is bound on both sides.
  source = terms_.pipe({source, terms_.copy(*terms_.make(ast::Bind{terms_.identity(), patterns, made}, fold->span))});
  patterns = is_bare ? terms_.patterns(columns[0].variable) : taken;
}

}  // namespace jqj::ir
