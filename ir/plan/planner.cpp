// Planning: the entry point, and following shapes through the syntax.
#include "ir/plan/planner.h"

#include <algorithm>
#include <array>
#include <ranges>
#include <utility>

#include "frontend/children.h"

namespace jqj::ir {
namespace {

// Planning copies terms, so these keep start-up quick. Past the second, definitions are no longer looked into.
constexpr uint32_t kLargestProgram = 10'000;
constexpr size_t kMostTerms = 100'000;
constexpr size_t kLargestShape = 32;  // Objects of objects can double it at each step.
constexpr int kMostLevels = 4;        // Of huge containers within the children of another.

bool is_recursive(const ast::Definition& definition) {
  return contains(*definition.body, [&](const Term& term) {
    const auto* target = target_of<const ast::Definition*>(&term);
    return target && *target == &definition;
  });
}

bool is_used_by_definition(const Term& body, const ast::Variable* variable) {
  auto is_use = [&](const Term& term) {
    const auto* use = std::get_if<ast::VariableUse>(&term.node);
    return use && use->variable == variable;
  };
  return contains(body, [&](const Term& term) {
    const auto* define = std::get_if<ast::Define>(&term.node);
    return define &&
           std::ranges::any_of(define->definitions, [&](const auto* each) { return contains(*each->body, is_use); });
  });
}

// A handler can see the number of a label, which counts through the whole run.
bool may_show_labels(const Term& main) {
  auto has_handler = [](const Term& term) {
    const auto* attempt = std::get_if<ast::Try>(&term.node);
    return attempt && attempt->handler;
  };
  return contains(main, [](const Term& term) { return std::holds_alternative<ast::Break>(term.node); }) &&
         contains(main, has_handler);
}

const ast::Variable* sole_variable(const ast::Patterns& patterns) {
  return patterns.alternatives.size() == 1 && patterns.alternatives[0]->parts.empty()
             ? patterns.alternatives[0]->variable
             : nullptr;
}

// The place of a part whose outputs some other term takes.
Place operand_place(Place place) { return {place.level, place.is_once, place.is_drained}; }

}  // namespace

Plan make_plan(const ast::Program& program, bool optimize) {
  Plan plan = {std::make_unique<Terms>(program)};
  if (optimize && program.term_count <= kLargestProgram && !may_show_labels(*program.main))
    Planner(program, plan).run();
  if (plan.fragments.empty()) plan.fragments.push_back({program.main});
  return plan;
}

void Planner::run() {
  // A row is a copy, which a path expression could tell from the value that is at its path.
  plan_.keeps_identity = survey_.emplace(source_, false).may_test_identity();
  if (plan_.keeps_identity) return;
  const Place result = {.wants_value = true, .depth = 0, .is_result = true};
  if (facts(*source_.main).takes_inputs) {
    add_fragments(plan_root(*source_.main, {}, result), JQ_NONE, 0);
  } else {
    plan_.fragments.push_back({source_.main});
    plan_.document = add(JQ_DOCUMENT, JQ_NONE);
    Term* residual = plan_root(*source_.main, {Shape::kDocument, plan_.document}, result);
    // The input need not be held even if nothing is asked of it.
    if (nodes_[plan_.document].children.empty()) elements_of(plan_.document);
    settle_document(plan_.document, false);
    add_fragments(residual, plan_.document, plan_.document);
  }
  plan_large_rows(0, kMostLevels);
  drop_idle_spools();
  if (std::ranges::count(plan_.operators, JQ_DOCUMENT, &jq_operator::kind)) add_document_scans();
}

Term* Planner::plan_root(const Term& main, const Shape& input, Place place) {
  Term* term = terms_.copy(main);
  plan(term, input, place);
  return term;
}

Shape Planner::plan(Term*& term, const Shape& input, const Place& place) {
  if (!involves_sequence(*term, input)) return calls(term, ast::Intrinsic::Empty) ? Shape{Shape::kNothing} : Shape{};
  Walk walk = {.shape = input, .place = place};
  push_front(walk, term);
  Shape output = finish(walk);
  term = terms_.pipe(walk.done);
  return output;
}

void Planner::plan_operand(Term*& term, const Shape& input, const Place& place) {
  Place inner = operand_place(place);
  inner.wants_value = true;
  plan(term, input, inner);
}

Shape Planner::finish(Walk& walk) {
  while (!walk.rest.empty()) plan_step(walk);
  if (walk.place.wants_value) force(walk);
  return walk.shape;
}

bool Planner::involves_sequence(const Term& term, const Shape& input) {
  const Dependence& dependence = facts(term);
  // Where there are effects, the names are not known.
  if (dependence.has_effects || (!input.is_plain() && dependence.reads_input)) return true;
  return std::ranges::any_of(dependence.names, [&](FreeName name) {
    auto known = bindings_.find(name.declaration);
    return known != bindings_.end() && !known->second.shape.is_plain();
  });
}

void Planner::flatten(Term* term, Steps& steps) {
  if (auto* pipe = as<ast::Pipe>(term)) {
    flatten(pipe->left, steps);
    return flatten(pipe->right, steps);
  }
  auto* index = as<ast::Index>(term);
  auto* slice = as<ast::Slice>(term);
  Term** head = as<ast::Each>(term) ? &as<ast::Each>(term)->target : nullptr;
  // A key is evaluated before the target, so it must raise no error.
  auto is_literal = [&](Term* key) {
    return as<ast::Literal>(key) || as<ast::VariableUse>(key) || (count_in(key) && jq_is(count_in(key)->name, JQ_NULL));
  };
  if (index && is_literal(index->key) && (as<ast::Literal>(index->key) || count_in(index->key))) head = &index->target;
  if (slice && is_literal(slice->from) && is_literal(slice->to) && (bound_of(term) || margins_of(term)))
    head = &slice->target;
  if (head && !as<ast::Identity>(*head)) {
    flatten(*head, steps);
    // The term may be in the cache of dependences, so the suffix is a new one.
    Term* target = std::exchange(*head, terms_.identity());
    steps.push_back(terms_.make(term->node, term->span));
    *head = target;
  } else if (!as<ast::Identity>(term)) {
    steps.push_back(term);
  }
}

void Planner::push_front(Walk& walk, Term* term) {
  Steps steps;
  flatten(term, steps);
  walk.rest.insert(walk.rest.begin(), steps.begin(), steps.end());
}

// Puts the body of a definition in place of the next step.
bool Planner::expand(Walk& walk) {
  const auto* definition = target_of<const ast::Definition*>(walk.rest.front());
  if (!definition || terms_.size() > kMostTerms || calls(walk.rest.front(), "inputs", 0) || is_recursive(**definition))
    return false;
  // Effects alone are no reason to.
  auto is_of_sequence = [&](const Term& term) {
    const auto* use = std::get_if<ast::VariableUse>(&term.node);
    return use && bindings_.contains(use->variable) && !bindings_[use->variable].shape.is_plain();
  };
  const Term& call = *walk.rest.front();
  if (walk.shape.is_plain() && !(facts(call).takes_inputs && !calls(&call, "input", 0)) &&
      !contains(call, is_of_sequence))
    return false;
  push_front(walk, terms_.expand(*walk.take()));
  return true;
}

// Plans the rest twice: for a handle, and for an ordinary value.
void Planner::split(Walk& walk, const Shape& if_handle) {
  Walk handle = {walk.rest, {}, if_handle, walk.place}, plain = {{}, {}, {}, uncertain(walk.place)};
  for (const Term* step : walk.rest) plain.rest.push_back(terms_.copy(*step));
  Shape shape = finish(handle);
  plain.place.wants_value = true;
  finish(plain);
  if (shape.kind == Shape::kDocument || !shape.can_mix()) force(handle);
  walk.rest.clear();
  walk.done.push_back(terms_.choose(terms_.call(JQ_OP_is_handle), terms_.pipe(handle.done), terms_.pipe(plain.done)));
  walk.shape = handle.shape.or_plain();
}

Place Planner::uncertain(Place place) {
  place.level = ++levels_;
  return place;
}

// The place of what takes the outputs of a term.
Place Planner::after(const Dependence& earlier, Place place) {
  place.is_once &= !earlier.may_be_many;
  return earlier.may_be_empty || (earlier.has_effects && !earlier.takes_inputs) ? uncertain(place) : place;
}

Place Planner::place_of_step(const Walk& walk) const {
  return walk.rest.size() == 1 ? walk.place : operand_place(walk.place);
}

void Planner::plan_step(Walk& walk) {
  Term* step = walk.rest.front();
  step_ = step;
  if (step->span.end > 0) span_ = step->span;
  const Dependence dependence = facts(*step);
  if (!involves_sequence(*step, walk.shape)) {
    walk.shape = calls(step, ast::Intrinsic::Empty) ? Shape{Shape::kNothing} : Shape{};
  } else if (plan_inputs(walk) || distribute(walk) || rearrange(walk) || detach_operand(walk) || plan_use(walk)) {
    return;
  } else if (std::optional<Shape> output = plan_structure(step, walk.shape, place_of_step(walk))) {
    walk.shape = *output;
  } else if (expand(walk)) {
    return;
  } else {
    Place place = place_of_step(walk);
    if (dependence.reads_input) {
      Place whole = std::exchange(walk.place, operand_place(place));
      force(walk);
      walk.place = whole;
    }
    plan_parts(step);
    walk.shape = calls(step, JQ_OP_error) ? Shape{Shape::kNothing} : Shape{};
  }
  walk.done.push_back(walk.take());
  walk.place = after(dependence, walk.place);
}

// For the terms that only pass their input on to their parts.
std::optional<Shape> Planner::plan_structure(Term* step, const Shape& input, const Place& place) {
  Place later = operand_place(place);
  auto plan_operands = [&](std::initializer_list<Term**> operands) {
    for (Term** operand : operands) {
      const Dependence dependence = facts(**operand);
      plan_operand(*operand, input, later);
      later = after(dependence, later);
    }
    return Shape{};
  };

  if (auto* use = as<ast::VariableUse>(step)) return bindings_[use->variable].shape;
  if (auto* define = as<ast::Define>(step)) return plan(define->body, input, place);
  if (auto* bind = as<ast::Bind>(step)) return plan_bind(*bind, input, place);
  if (auto* negation = as<ast::Negate>(step)) return plan_operands({&negation->operand});
  if (auto* binary = as<ast::Binary>(step)) return plan_operands({&binary->right, &binary->left});
  if (auto* string = as<ast::Interpolation>(step)) {
    for (Term*& part : string->parts | std::views::reverse) plan_operands({&part});
    return Shape{};
  }
  if (auto* logical = as<ast::Logical>(step)) {
    plan_operands({&logical->left});
    later = uncertain(later);
    return plan_operands({&logical->right});
  }
  if (auto* choice = as<ast::Alternative>(step)) {
    later.wants_value = place.wants_value;
    Shape shape = plan_either(choice->left, input, later);
    plan_operand(choice->right, input, uncertain(later));
    return shape;
  }
  if (auto* attempt = as<ast::Try>(step)) {
    later.demand = place.demand;
    later.wants_value = place.wants_value;
    Shape shape = plan_either(attempt->body, input, later);
    if (attempt->handler) plan_operand(attempt->handler, {}, uncertain(later));
    return shape;
  }
  if (auto* label = as<ast::Label>(step)) {
    later.is_drained = false;
    return plan(label->body, input, later);
  }
  if (calls(step, ast::Intrinsic::First) || (calls(step, "limit", 2) && count_in(argument(step, 0)))) {
    later.demand = calls(step, "limit", 2) ? count_in(argument(step, 0)) : Bound{1};
    later.is_drained = later.demand->from_end;
    if (later.is_drained) later.demand.reset();
    return plan(as<ast::Call>(step)->arguments.back(), input, later);
  }
  if (auto* comma = as<ast::Comma>(step)) {
    std::vector<Term**> items(comma->items.size());
    std::ranges::transform(comma->items, items.begin(), [](Term*& item) { return &item; });
    return plan_branches(items, input, place, nullptr);
  }
  if (auto* branch = as<ast::If>(step)) {
    plan_operands({&branch->condition});
    Place inner = place;
    inner.is_once = later.is_once;
    return plan_branches(std::array{&branch->then, &branch->otherwise}, input, inner, branch->condition);
  }
  if (auto* array = as<ast::Collect>(step)) {
    later.is_drained = true;
    return Shape::array_of(plan(array->body, input, place_within(place, later)));
  }
  auto* object = as<ast::Object>(step);
  if (object && std::ranges::all_of(object->entries, [](const auto& entry) { return entry.value; }))
    return plan_object(*object, input, place);
  if (auto* index = as<ast::Index>(step); index && !as<ast::Identity>(index->target))
    return plan_operands({&index->key, &index->target});
  if (auto* slice = as<ast::Slice>(step); slice && !as<ast::Identity>(slice->target)) {
    later.is_once = false;
    return plan_operands({&slice->to, &slice->from, &slice->target});
  }
  auto plan_fold_parts = [&](auto& fold, bool is_drained) {
    plan_operands({&fold.initial});
    later.is_drained = is_drained;
    Place turn = plan_fold_source(fold.source, fold.patterns, *step, input, later);
    plan_operand(fold.update, {}, turn);
    return turn;
  };
  if (auto* reduce = as<ast::Reduce>(step)) {
    plan_fold_parts(*reduce, true);
    return Shape{};
  }
  if (auto* foreach = as<ast::Foreach>(step)) {
    plan_operand(foreach->extract, {}, plan_fold_parts(*foreach, place.is_drained));
    return Shape{};
  }
  return {};
}

// For a term that a plain value may take the place of.
Shape Planner::plan_either(Term*& term, const Shape& input, Place place) {
  Shape shape = plan(term, input, place);
  if (shape.can_mix()) return shape.or_plain();
  term = terms_.pipe({term, forced(shape, uncertain({.is_once = false}))});
  return {};
}

// The members keep their shapes if the keys are known.
Shape Planner::plan_object(ast::Object& object, const Shape& input, const Place& place) {
  std::vector<jq_value> names;
  Place whole = place, later = operand_place(place);
  for (const ast::Object::Entry& entry : object.entries) {
    auto* key = as<ast::Literal>(entry.key);
    auto is_repeated = [&](jq_value each) { return jq_string_equals(each, key->value); };
    whole.wants_value |= !key || !jq_is(key->value, JQ_STRING) || std::ranges::any_of(names, is_repeated);
    if (!whole.wants_value) names.push_back(key->value);
  }
  std::vector<Shape> members;
  size_t size = 0;
  for (auto& [key, value] : object.entries) {
    const Dependence of_key = facts(*key), of_value = facts(*value);
    plan_operand(key, input, later);
    later = after(of_key, later);
    Shape shape = plan(value, input, place_within(whole, later));
    size += shape.size();
    if (size > kLargestShape && !shape.is_plain())
      value = terms_.pipe({value, forced(std::exchange(shape, {}), uncertain({.is_once = false}))});
    members.push_back(shape);
    later = after(of_value, later);
  }
  return Shape::object_of(std::move(names), std::move(members));
}

// Declares the variables, and returns the place of a turn. A row may stay a handle, as a group does.
Place Planner::plan_fold_source(Term*& source, const ast::Patterns& patterns, const Term& fold, const Shape& input,
                                Place place) {
  const ast::Variable* name = sole_variable(patterns);
  Place turn = uncertain({.is_once = false, .is_drained = place.is_drained});
  place.wants_value = !name || is_used_by_definition(fold, name);
  Shape row = plan(source, input, place);
  if (!row.is_plain() && row.kind != Shape::kSequence)
    source = terms_.pipe({source, forced(std::exchange(row, {}), turn)});
  declare(patterns);
  if (name) bindings_[name].shape = row;
  for (ast::Pattern* pattern : patterns.alternatives)
    ast::for_each_key_slot(*pattern, [&](Term*& key) { force_variables(key); });
  return turn;
}

// For the two branches of `condition`, or with none for the items of a comma. Outputs that differ in shape are all made
// plain.
Shape Planner::plan_branches(std::span<Term** const> branches, const Shape& input, const Place& place,
                             Term* condition) {
  const Term* outer_guard = guard_;
  std::vector<const Term*> guards(branches.size(), outer_guard);
  if (condition && is_settled(*condition)) {
    guards = {terms_.copy(*condition), terms_.pipe({terms_.copy(*condition), terms_.call(JQ_OP_not)})};
    for (const Term*& guard : guards)
      guard = outer_guard ? terms_.make(ast::Logical{true, terms_.copy(*outer_guard), terms_.copy(*guard)}) : guard;
  }
  std::vector<Shape> shapes;
  std::vector<Place> places;
  Shape common = {Shape::kNothing};
  bool differ = false, may_have_halted = false;
  for (Term** branch : branches) {
    guard_ = guards[places.size()];
    places.push_back(!condition && (places.empty() || (place.is_drained && !may_have_halted)) ? place
                                                                                              : uncertain(place));
    may_have_halted |= facts(**branch).has_effects;
    const Shape& shape = shapes.emplace_back(plan(*branch, input, places.back()));
    if (common.kind == Shape::kNothing) common = shape;
    differ |= shape.kind != Shape::kNothing && !shape.is_same(common);
  }
  for (size_t i = 0; differ && i < branches.size(); i++) {
    places[i].is_once = false;
    guard_ = guards[i];
    if (!shapes[i].is_plain()) *branches[i] = terms_.pipe({*branches[i], forced(shapes[i], places[i])});
  }
  guard_ = outer_guard;
  return differ ? Shape{} : common;
}

// Whether `condition` is the same throughout a run, and cheap enough to test for each row.
bool Planner::is_settled(const Term& condition) {
  const Dependence& dependence = facts(condition);
  return !dependence.reads_input && !dependence.is_opaque() && dependence.has_one_output() &&
         dependence.cost == Cost::Constant && can_move(condition, 0, false);
}

void Planner::declare(const ast::Patterns& patterns) {
  for (const ast::Variable* variable : patterns.variables) bindings_[variable] = {{}, variables_++};
}

// For an array pattern: a value that has the same first elements.
Term* Planner::start_of_array(Shape shape, size_t count, const Place& place) {
  if (shape.kind == Shape::kDocument) {
    nodes_[shape.rows].hides_parts = nodes_[shape.rows].refuses_objects = true;
    shape = elements_of(shape.rows);
  }
  Term* start = terms_.make(
      ast::Slice{terms_.identity(), terms_.literal(jq_null()), terms_.number(static_cast<double>(count)), false});
  if (!shape.is_handle()) return forced(shape, place);
  shape.may_be_plain = false;
  plan(start, shape, place);
  return terms_.choose(terms_.call(JQ_OP_is_handle), start, terms_.identity());
}

bool Planner::is_used_in_loop(Term* term, const ast::Variable* variable, bool is_in_loop) {
  if (auto* use = as<ast::VariableUse>(term)) return is_in_loop && use->variable == variable;
  const auto* definition = target_of<const ast::Definition*>(term);
  is_in_loop |= (definition && facts(*(*definition)->body).cost == Cost::Loop) || as<ast::Assign>(term);
  bool is_used = false;
  for_each_part(term, [&](Term*& part) {
    is_used = is_used || is_used_in_loop(part, variable, is_in_loop);
    is_in_loop |= facts(*part).may_be_many && !as<ast::Comma>(term);
  });
  return is_used;
}

Shape Planner::plan_bind(ast::Bind& bind, const Shape& input, const Place& place) {
  const ast::Pattern& pattern = *bind.patterns.alternatives[0];
  bool has_alternatives = bind.patterns.alternatives.size() > 1;
  const ast::Variable* name = sole_variable(bind.patterns);
  const Dependence source = facts(*bind.source);
  bool is_constant =
      name && !source.reads_input && !source.is_opaque() && source.has_one_output() && can_move(*bind.source, 0, false);

  std::optional<Bound> largest = largest_of_range(bind.source);
  Place outer = operand_place(place);
  outer.wants_value = !name || is_used_by_definition(*bind.body, name);
  bool sees_start = !has_alternatives && pattern.is_array && !pattern.variable;
  outer.wants_value &= !sees_start;
  Shape shape = plan(bind.source, input, outer);
  if (sees_start && !shape.is_plain()) {
    outer.wants_value = true;
    outer.is_once &= !source.may_be_many;
    bind.source = terms_.pipe({bind.source, start_of_array(shape, pattern.parts.size(), outer)});
  }
  // Making these plain is work, which must not be repeated.
  bool is_dear_to_force = shape.kind == Shape::kGroups || shape.kind == Shape::kArray || shape.kind == Shape::kObject;
  if (name && is_dear_to_force && is_used_in_loop(bind.body, name, false))
    bind.source = terms_.pipe({bind.source, forced(std::exchange(shape, {}), uncertain({.is_once = false}))});
  declare(bind.patterns);
  if (name) bindings_[name].shape = shape;
  if (is_constant) bindings_[name].constant = bind.source;
  if (name) bindings_[name].largest = largest;

  Place inner = after(source, has_alternatives ? operand_place(place) : place);
  for (ast::Pattern* each : bind.patterns.alternatives) {
    ast::for_each_key_slot(*each, [&](Term*& key) {
      inner = after(facts(*key), inner);
      force_variables(key);
    });
  }
  inner.is_once &= !has_alternatives;
  inner.wants_value |= has_alternatives;
  return plan(bind.body, input, inner);
}

bool Planner::is_tracked_part(const Term* call, size_t position) const {
  if (const auto* definition = target_of<const ast::Definition*>(call)) {
    const ast::Definition* original = terms_.original(*definition);
    return original->index >= source_.definition_count || survey_->may_be_tracked(*original, position);
  }
  return calls(call, ast::Intrinsic::Path) || (std::holds_alternative<ast::Assign>(call->node) && position == 0);
}

// For any other term, whose input is plain by now. Nothing is known of when its parts run.
void Planner::plan_parts(Term* term) {
  size_t position = 0;
  for_each_part(term, [&](Term*& part) {
    if (is_tracked_part(term, position++)) return force_variables(part);
    plan_operand(part, {}, uncertain({.is_once = false, .is_drained = false}));
  });
}

// For a term that must keep its form, such as a path expression.
void Planner::force_variables(Term*& term) {
  auto* use = as<ast::VariableUse>(term);
  if (auto* index = as<ast::Index>(term)) {
    force_variables(index->target);
    return plan_operand(index->key, {}, uncertain({.is_once = false, .is_drained = false}));
  }
  if (!use) return for_each_part(term, [&](Term*& part) { force_variables(part); });
  auto known = bindings_.find(use->variable);
  if (known == bindings_.end() || known->second.shape.is_plain()) return;
  const ast::Variable* value = terms_.variable();
  term = terms_.bind(terms_.pipe({term, forced(known->second.shape, uncertain({.is_once = false}))}), value,
                     terms_.use(value));
}

}  // namespace jqj::ir
