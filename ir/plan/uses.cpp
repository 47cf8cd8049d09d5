// Planning: what each use of a sequence becomes.
#include <algorithm>
#include <cmath>

#include "ir/plan/planner.h"
#include "runtime/core/value/array.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/string.h"

namespace jqj::ir {
namespace {

// The builtins that order the elements by a key, which is the element itself if they have no argument.
struct Keyed {
  std::string_view name;
  size_t arity;
  jq_operator_kind kind;
};

constexpr Keyed kKeyed[] = {{"sort_by", 1, JQ_SORT},    {"group_by", 1, JQ_GROUP}, {"unique_by", 1, JQ_DISTINCT},
                            {"unique", 0, JQ_DISTINCT}, {"min_by", 1, JQ_MIN_BY},  {"max_by", 1, JQ_MAX_BY}};

std::optional<jq_operator_kind> keyed_kind(const Term* step) {
  if (calls(step, JQ_OP_sort)) return JQ_SORT;
  const Keyed* row =
      std::ranges::find_if(kKeyed, [&](const Keyed& each) { return calls(step, each.name, each.arity); });
  return row == std::end(kKeyed) ? std::nullopt : std::optional(row->kind);
}

std::optional<jq_operator_kind> aggregate_kind(const Term* step) {
  const auto* primitive = target_of<jq_primitive>(step);
  if (!primitive) return {};
  const OperatorInfo* row = std::ranges::find(kOperators, jq_primitives[*primitive].name, &OperatorInfo::builtin);
  return row == std::end(kOperators) ? std::nullopt : std::optional(static_cast<jq_operator_kind>(row - kOperators));
}

bool is_null(Term* term) { return as<ast::Literal>(term) && jq_is(as<ast::Literal>(term)->value, JQ_NULL); }

// The literal that `step` tests its input for equality with, or null.
const jq_value* compared_literal(Term* step) {
  auto* binary = as<ast::Binary>(step);
  bool compares = binary && (binary->op == ast::Operator::Equal || binary->op == ast::Operator::NotEqual);
  return compares && as<ast::Identity>(binary->left) && as<ast::Literal>(binary->right)
             ? &as<ast::Literal>(binary->right)->value
             : nullptr;
}

}  // namespace

bool sees_only_kind(Term* step) {
  if (const jq_value* other = compared_literal(step)) return !jq_is(*other, JQ_ARRAY) && !jq_is(*other, JQ_OBJECT);
  return calls(step, JQ_OP_type) || calls(step, JQ_OP_not) || calls(step, JQ_OP_is_iterable) ||
         (calls(step, JQ_OP_has_kind) && is_inert(argument(step, 0)));
}

bool tests_emptiness(Term* step) {
  const jq_value* other = compared_literal(step);
  return other && jq_is(*other, JQ_ARRAY) && jq_size(*other) == 0;
}

// A number that is known before the run: how many, and whether it is negative.
std::optional<Bound> Planner::count_in(Term* term) const {
  if (auto* negation = as<ast::Negate>(term)) {
    std::optional<Bound> bound = count_in(negation->operand);
    if (!bound || bound->from_end || bound->count == 0) return {};
    bound->from_end = true;
    return bound;
  }
  if (auto* pipe = as<ast::Pipe>(term)) {
    auto* global = as<ast::VariableUse>(pipe->left);
    return global && !global->variable && calls(pipe->right, JQ_OP_tonumber) ? count_in(pipe->left) : std::nullopt;
  }
  if (auto* use = as<ast::VariableUse>(term)) {
    if (!use->variable) return Bound{.name = jq_freeze(jq_string(use->name.data(), use->name.size()))};
    auto known = bindings_.find(use->variable);
    return known != bindings_.end() && known->second.constant ? count_in(const_cast<Term*>(known->second.constant))
                                                              : std::nullopt;
  }
  auto* literal = as<ast::Literal>(term);
  double number = literal && jq_is(literal->value, JQ_NUMBER) ? jq_number_value(literal->value) : -1;
  // An index rounds toward zero, so `.[-0.5]` is the first element.
  bool is_count = number >= 0 && number < double{JQ_MAX_ARRAY} && number == std::floor(number);
  return is_count ? std::optional(Bound{static_cast<int32_t>(number)}) : std::nullopt;
}

// The last output of a `range` that counts up from zero or more.
std::optional<Bound> Planner::largest_of_range(Term* term) const {
  if (!calls(term, "range", 1) && !calls(term, "range", 2)) return {};
  std::optional<Bound> limit;
  for (Term* each : as<ast::Call>(term)->arguments) {
    limit = count_in(each);
    if (!limit || limit->from_end || limit->count < 0) return {};
  }
  return Bound{std::max(limit->count - 1, 0)};
}

// For a key or an end of a slice: how far from one end of its input it lies at most.
std::optional<Bound> Planner::position_in(Term* term) const {
  auto* binary = as<ast::Binary>(term);
  if (binary && binary->op == ast::Operator::Subtract && calls(binary->left, JQ_OP_length)) {
    std::optional<Bound> distance = count_in(binary->right);
    return distance && !distance->from_end && distance->count > 0
               ? std::optional(Bound{.count = distance->count, .from_end = true})
               : std::nullopt;
  }
  auto* use = as<ast::VariableUse>(term);
  auto known = use ? bindings_.find(use->variable) : bindings_.end();
  if (known != bindings_.end() && known->second.largest) return known->second.largest;
  return largest_of_range(term) ? largest_of_range(term) : count_in(term);
}

// For an index or slice: the rows at one end of which it gives the same as of them all.
std::optional<Bound> Planner::bound_of(Term* step) const {
  if (auto* index = as<ast::Index>(step)) {
    auto* several = as<ast::Comma>(index->key);
    std::optional<Bound> widest;
    for (Term* key : several ? several->items : Steps{index->key}) {
      std::optional<Bound> bound = position_in(key);
      if (!bound || !jq_is(bound->name, JQ_NULL) || (widest && widest->from_end != bound->from_end)) return {};
      bound->count += !bound->from_end;
      if (!widest || bound->count > widest->count) widest = bound;
    }
    return widest;
  }
  auto* slice = as<ast::Slice>(step);
  if (!slice) return {};
  std::optional<Bound> from = position_in(slice->from), to = position_in(slice->to);
  auto is_literal = [](const Bound& bound) { return jq_is(bound.name, JQ_NULL); };
  if (from && from->from_end) {
    if (is_null(slice->to)) return from;
    if (!to || !to->from_end || !is_literal(*to)) return {};
    // Where `length - N` is negative it counts from the end again, so then all the rows must be there.
    if (count_in(slice->to)) return from;
    return !is_literal(*from) ? std::nullopt : from->count > to->count ? from : to;
  }
  return to && !to->from_end && (is_null(slice->from) || (from && is_literal(*from))) ? to : std::nullopt;
}

// For a slice such as `.[1:]` or `.[:-1]`: how many rows it leaves out at each end.
std::optional<std::array<uint32_t, 2>> Planner::margins_of(Term* step) const {
  auto* slice = as<ast::Slice>(step);
  if (!slice) return {};
  std::optional<Bound> from = is_null(slice->from) ? Bound{0} : count_in(slice->from);
  std::optional<Bound> to = is_null(slice->to) ? Bound{.count = 0, .from_end = true} : count_in(slice->to);
  if (!from || !to || from->from_end || !to->from_end || from->count < 0 || to->count < 0) return {};
  return std::array{static_cast<uint32_t>(from->count), static_cast<uint32_t>(to->count)};
}

bool Planner::is_sequence_use(Term* step) {
  auto of_input = [](auto* suffix) { return suffix && as<ast::Identity>(suffix->target); };
  if (of_input(as<ast::Index>(step)) || of_input(as<ast::Slice>(step))) return bound_of(step) || margins_of(step);
  Steps inner;
  if (auto* array = as<ast::Collect>(step)) flatten(array->body, inner);
  if (auto* reduce = as<ast::Reduce>(step)) flatten(reduce->source, inner);
  if (!inner.empty()) return is_each(inner[0]);
  return is_each(step) || aggregate_kind(step) || keyed_kind(step) || is_keys(step) || calls(step, JQ_OP_to_entries) ||
         calls(step, JQ_OP_reverse) || tests_emptiness(step) || as_map(step);
}

// Returns whether it has done something with the next step, or with the shape of its input.
bool Planner::plan_use(Walk& walk) {
  Term* step = walk.rest.front();
  if (walk.shape.is_plain()) return false;
  if (walk.shape.kind == Shape::kDocument) return plan_document_use(walk);
  if (sees_only_kind(step)) {
    walk.done.push_back(walk.take());
    walk.shape = {};
    return true;
  }
  if (walk.shape.kind == Shape::kArray) return plan_array_use(walk);
  if (walk.shape.kind == Shape::kObject) {
    const jq_value* key = constant_key(step);
    if (!key) return false;
    walk.shape = walk.shape.of_member(*key);
    walk.place = after(facts(*step), walk.place);
    walk.done.push_back(walk.take());
    return true;
  }
  if (!is_sequence_use(step)) return false;
  if (walk.shape.may_be_plain) {
    Shape handle = walk.shape;
    handle.may_be_plain = false;
    split(walk, handle);
    return true;
  }
  if (Term* map = as_map(step)) {
    walk.take();
    push_front(walk, map);
    return true;
  }
  if (tests_emptiness(step)) {
    walk.rest.front() =
        terms_.make(ast::Binary{as<ast::Binary>(step)->op, terms_.call(JQ_OP_length), terms_.number(0)});
    return true;
  }
  if (is_keys(step) || calls(step, JQ_OP_to_entries))
    return walk.shape.kind == Shape::kSequence && plan_member_keys(walk);
  bool is_planned = is_each(step) ? plan_each(walk) : plan_sequence_use(walk);
  walk.shape.may_be_object = false;
  return is_planned;
}

// These work on an array of handles as it stands.
bool Planner::plan_array_use(Walk& walk) {
  Term* step = walk.rest.front();
  Shape element = walk.shape.of_element();
  auto* index = as<ast::Index>(step);
  auto* slice = as<ast::Slice>(step);
  const Dependence dependence = facts(*step);
  bool is_extreme = calls(step, JQ_OP_min_by_keys) || calls(step, JQ_OP_max_by_keys);
  if (is_extreme || calls(step, JQ_OP_sort_by_keys) || calls(step, JQ_OP_unique_by_keys)) {
    plan_operand(argument(step, 0), walk.shape, walk.place);
    if (is_extreme) walk.shape = element.or_plain();
  } else if (is_each(step)) {
    walk.shape = element;
  } else if (index && as<ast::Identity>(index->target) && bound_of(step)) {
    walk.shape = element.or_plain();
  } else if (calls(step, JQ_OP_length)) {
    walk.shape = {};
  } else if (!calls(step, JQ_OP_reverse) && !(slice && as<ast::Identity>(slice->target) && bound_of(step))) {
    return false;
  }
  walk.place = after(dependence, walk.place);
  walk.done.push_back(walk.take());
  return true;
}

bool Planner::plan_sequence_use(Walk& walk) {
  Term* step = walk.rest.front();
  if (walk.shape.kind == Shape::kGroups) {
    rescan(walk);
    return true;
  }
  if (as<ast::Reduce>(step)) return plan_fold(walk);
  if (keyed_kind(step)) return plan_keyed(walk);
  if (aggregate_kind(step)) return plan_concatenation(walk) || plan_aggregate(walk);
  if (bound_of(step)) return plan_part(walk);
  if (margins_of(step)) return plan_middle(walk);
  if (calls(step, JQ_OP_reverse)) {
    walk.take();
    walk.shape.is_reversed = !walk.shape.is_reversed;
    return true;
  }

  Steps steps;
  flatten(as<ast::Collect>(step)->body, steps);
  steps.erase(steps.begin());
  return plan_map(walk, steps);
}

bool Planner::plan_map(Walk& walk, const Steps& steps) {
  // Mapping comes out the same before sorting as after it, but the outputs for one row must not be reversed.
  bool has_many = std::ranges::any_of(steps, [&](const Term* step) { return facts(*step).may_be_many; });
  if (!make_ready(walk, steps, has_many && walk.shape.is_reversed)) return false;
  walk.take();
  if (steps.empty()) return true;
  Shape& sequence = walk.shape;
  std::string spelling = sequence.is_reordered() ? "" : spelling_of(steps, sequence);
  OperatorId map = twin(JQ_MAP, sequence, spelling);
  if (map == JQ_NONE) {
    map = add(sequence.is_reordered() ? JQ_SORTED_MAP : JQ_MAP, sequence.rows, span_);
    op(map).from_end = sequence.is_reversed;
    nodes_[map].key = sequence.key;
    nodes_[map].spelling = spelling;
    Shape element = sequence.of_element();
    nodes_[map].term = plan_rows(steps, element, {walk.place.level});
    sequence = sequence.with_element(element);
  }
  sequence.rows = map;
  walk.done.push_back(check_of(map));
  return true;
}

bool Planner::plan_aggregate(Walk& walk) {
  jq_operator_kind kind = *aggregate_kind(walk.rest.front());
  bool sees_rows = kOperators[kind].rows != JQ_ROWS_UNSEEN;
  const Steps& arguments = as<ast::Call>(walk.rest.front())->arguments;
  if (std::ranges::any_of(arguments, [&](const Term* each) { return facts(*each).reads_input; })) return false;
  if (sees_rows && (walk.shape.element || !make_ready(walk, {}, true))) return false;
  if (arguments.empty()) walk.take();
  walk.done.push_back(result_of(sink(kind, walk.shape)));
  walk.shape = {};
  return true;
}

// `add` whose result is used as an array. If the sum is one, it is the sequence of the elements of all the rows.
bool Planner::plan_concatenation(Walk& walk) {
  if (!calls(walk.rest.front(), JQ_OP_add) || walk.rest.size() < 2 || walk.shape.element) return false;
  if (!(is_sequence_use(walk.rest[1]) || calls(walk.rest[1], "map", 1)) || !make_ready(walk, {}, true)) return false;
  OperatorId sum = add(JQ_SUM, walk.shape.rows, span_), elements = add(JQ_MAP, walk.shape.rows, span_);
  op(sum).cuts_arrays = true;
  auto is_array = [&] { return terms_.call(JQ_OP_has_kind, {terms_.literal(jq_empty_array())}); };
  nodes_[elements].term = terms_.choose(is_array(), terms_.each(), terms_.empty());
  nodes_[elements].catches = false;
  walk.take();
  walk.done.push_back(terms_.choose(terms_.pipe({result_of(sum), is_array()}), terms_.identity(), result_of(sum)));
  walk.shape = Shape{Shape::kSequence, elements}.or_plain();
  return true;
}

bool Planner::plan_keyed(Walk& walk) {
  Term* step = walk.rest.front();
  jq_operator_kind kind = *keyed_kind(step);
  Term* key = as<ast::Call>(step)->arguments.empty() ? terms_.identity() : argument(step, 0);
  Shape& sequence = walk.shape;
  std::string spelling = spelling_of({key}, sequence);
  // A stable sort by the same key changes nothing that follows.
  bool is_repeated = sequence.key == sequence.rows && !sequence.is_reversed && !spelling.empty() &&
                     nodes_[sequence.key].spelling == spelling;
  if (!is_repeated) {
    if (!make_ready(walk, {key}, true)) return false;
    OperatorId id = twin(JQ_KEY, sequence, spelling);
    if (id == JQ_NONE) {
      id = add(JQ_KEY, sequence.rows, step->span);
      Shape element = sequence.of_element();
      nodes_[id].spelling = spelling;
      nodes_[id].is_identity = as<ast::Identity>(key) && element.is_plain();
      nodes_[id].variable = terms_.variable();
      nodes_[id].term = plan_rows({key}, element, {.level = walk.place.level, .wants_value = true});
    }
    walk.done.push_back(check_of(id));
    sequence.rows = sequence.key = id;
  }
  walk.take();
  if (kind == JQ_SORT) return true;
  OperatorId id = add(kind, sequence.rows, step->span);
  nodes_[id].key = sequence.key;
  if (kind == JQ_MIN_BY || kind == JQ_MAX_BY) {
    walk.done.push_back(result_of(id));
    sequence = sequence.of_element().or_plain();
  } else {
    sequence = Shape{Shape::kGroups, id}.with_element(sequence.of_element());
  }
  return true;
}

bool Planner::plan_part(Walk& walk) {
  Term* step = walk.rest.front();
  Bound bound = *bound_of(step);
  if (as<ast::Index>(step) && count_in(as<ast::Index>(step)->key) && bound.count == 1 && !bound.from_end &&
      !walk.shape.is_reordered()) {
    walk.take();
    // A group has a first row, so only what the next steps make of that need be kept.
    auto is_small_part = [&](Term* each) {
      auto* index = as<ast::Index>(each);
      bool is_part = index ? as<ast::Literal>(index->key) != nullptr : as<ast::Slice>(each) && bound_of(each);
      return is_part && facts(*each).has_one_output() && facts(*each).names.empty() &&
             can_run(*each, walk.shape, walk.place);
    };
    Steps steps;
    while (op(walk.shape.rows).kind == JQ_GROUP && !walk.shape.element && !walk.rest.empty() &&
           is_small_part(walk.rest.front()))
      steps.push_back(walk.take());
    walk.done.push_back(result_of(sink(JQ_FIRST, walk.shape, {}, steps.empty() ? nullptr : terms_.pipe(steps))));
    walk.shape = walk.shape.of_element().or_plain();
  } else {
    take_part(walk, bound, nullptr, walk.shape.of_element());
  }
  return true;
}

// Which rows are the last is known only once all have come.
bool Planner::plan_middle(Walk& walk) {
  if (!can_rescan(walk) || !make_ready(walk, {}, true)) return false;
  OperatorId spool = add(JQ_SPOOL, walk.shape.rows, span_);
  std::ranges::copy(*margins_of(walk.take()), op(spool).dropped);
  rescan(walk, spool);
  return true;
}

// Makes an array of the rows at one end of the sequence, or of what `lazy_steps` make of its rows.
void Planner::take_part(Walk& walk, Bound bound, Term* lazy_steps, const Shape& element) {
  const Shape& sequence = walk.shape;
  bound.from_end = bound.from_end != sequence.is_reversed;
  if (bound.count == 0) bound.count = 1;
  OperatorId id = sink(sequence.key == JQ_NONE ? JQ_SLICE : JQ_TOP, sequence, bound, lazy_steps);
  walk.done.push_back(result_of(id));
  if (sequence.is_reversed) walk.done.push_back(terms_.call(JQ_OP_reverse));
  walk.shape = Shape::array_of(element);
}

Term* Planner::forced(const Shape& shape, Place place) {
  Walk walk = {.shape = shape, .place = place};
  force(walk);
  return terms_.pipe(walk.done);
}

// Makes the value itself, or where it is only printed, something that prints as it would.
void Planner::force(Walk& walk) {
  Shape& shape = walk.shape;
  if (shape.kind == Shape::kDocument) force_document(walk);
  if (shape.may_be_plain) {
    shape.may_be_plain = false;
    walk.done.push_back(terms_.choose(terms_.call(JQ_OP_is_handle), forced(shape, walk.place), terms_.identity()));
    shape = {};
  }
  if (shape.kind == Shape::kGroups) {
    walk.place.is_once &= walk.place.depth != JQ_NONE;
    rescan(walk);
  }
  if (shape.kind == Shape::kSequence) force_sequence(walk);
  if (shape.kind == Shape::kObject) force_members(walk);
  if (shape.kind == Shape::kArray) {
    Term* elements =
        terms_.collect(terms_.pipe({terms_.each(), forced(shape.of_element(), uncertain({.is_once = false}))}));
    walk.done.push_back(
        terms_.choose(terms_.call(JQ_OP_has_kind, {terms_.literal(jq_empty_array())}), elements, terms_.identity()));
    shape = {};
  }
}

void Planner::force_members(Walk& walk) {
  Place place = walk.place;
  place.wants_value = true;
  ast::Object copy;
  for (size_t i = 0; i < walk.shape.names.size(); i++) {
    jq_value name = walk.shape.names[i];
    Term* member = terms_.make(ast::Index{terms_.identity(), terms_.literal(name)});
    copy.entries.push_back(
        {terms_.literal(name),
         terms_.pipe({member, forced(walk.shape.members[i], place_within(place, {place.level, place.is_once}))})});
  }
  walk.done.push_back(terms_.choose(terms_.identity(), terms_.make(copy), terms_.identity()));
  walk.shape = {};
}

void Planner::force_sequence(Walk& walk) {
  Shape& sequence = walk.shape;
  if (walk.place.depth != JQ_NONE && !is_nested(sequence) && make_ready(walk, {}, true)) {
    OperatorId text = add(JQ_SPOOL_TEXT, sequence.rows, span_);
    op(text).depth = walk.place.depth;
    nodes_[text].term = forced(sequence.of_element(), uncertain({.is_once = false}));
    nodes_[text].catches = false;
    walk.done.push_back(result_of(text));
    sequence = {};
    return;
  }
  bool is_own_key = sequence.key == sequence.rows && nodes_[sequence.key].is_identity;
  walk.done.push_back(result_of(sink(sequence.key == JQ_NONE ? JQ_COLLECT
                                     : is_own_key            ? JQ_COLLECT_VALUES
                                                             : JQ_COLLECT_SORTED,
                                     sequence)));
  if (sequence.is_reversed) walk.done.push_back(terms_.call(JQ_OP_reverse));
  sequence = Shape::array_of(sequence.of_element());
}

}  // namespace jqj::ir
