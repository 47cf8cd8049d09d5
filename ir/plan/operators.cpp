// Planning: the tree of operators, and the fragments that it gives.
#include <algorithm>
#include <cmath>

#include "frontend/frontend.h"
#include "ir/plan/planner.h"
#include "runtime/core/value/array.h"
#include "runtime/core/value/number.h"

namespace jqj::ir {
namespace {

bool is_scope(jq_operator_kind kind) {
  return kind == JQ_SCAN || kind == JQ_STREAM || kind == JQ_GROUP || kind == JQ_DISTINCT || kind == JQ_DOCUMENT;
}

// A name may have several definitions, JSON has no NaN or infinity, and the outline does not pair keys with values.
bool prints_ambiguously(const Term& term) {
  if (const auto* definition = target_of<const ast::Definition*>(&term)) return !(*definition)->is_builtin;
  if (const auto* object = std::get_if<ast::Object>(&term.node))
    return std::ranges::any_of(object->entries, [](const ast::Object::Entry& entry) { return !entry.value; });
  const auto* literal = std::get_if<ast::Literal>(&term.node);
  if (!literal) return false;
  return jq_is(literal->value, JQ_NUMBER) ? !std::isfinite(jq_number_value(literal->value))
                                          : jq_is_container(literal->value) && jq_size(literal->value) > 0;
}

}  // namespace

OperatorId Planner::scope_of(OperatorId rows) const {
  return is_scope(plan_.operators[rows].kind) ? rows : plan_.operators[rows].scope;
}

OperatorId Planner::scan_of(OperatorId id) const {
  while (plan_.operators[id].kind != JQ_SCAN) id = plan_.operators[id].scope;
  return id;
}

bool Planner::is_nested(const Shape& sequence) const {
  OperatorId scope = sequence.kind == Shape::kGroups ? plan_.operators[sequence.rows].scope : scope_of(sequence.rows);
  return plan_.operators[scope].kind != JQ_SCAN;
}

OperatorId Planner::add(jq_operator_kind kind, OperatorId parent, ast::Span span) {
  auto id = static_cast<OperatorId>(nodes_.size());
  OperatorId scope = parent == JQ_NONE ? JQ_NONE : scope_of(parent);
  plan_.operators.push_back({.kind = kind,
                             .id = id,
                             .scope = scope,
                             .first = JQ_NONE,
                             .next = JQ_NONE,
                             .fragment = JQ_NONE,
                             .document = JQ_NONE,
                             .then = JQ_NONE,
                             .depth = JQ_NONE,
                             .count = JQ_UNBOUNDED_COUNT,
                             .span = {span.begin, span.end},
                             .name = jq_null()});
  plan_.links.push_back({parent});
  Node& node = nodes_.emplace_back();
  if (parent == JQ_NONE) return id;
  nodes_[parent].children.push_back(id);
  node.position = nodes_[scope].sinks++;
  node.level = nodes_[scope].level;
  node.visible = nodes_[scope].visible;
  if (kind >= JQ_KEY && kind != JQ_MEMBERS) node.guard = guard_;
  OperatorId* link = &op(scope).first;
  while (*link != JQ_NONE) link = &op(*link).next;
  return *link = id;
}

// Parameters are frozen for good, so a Scan that may start many times gets none.
OperatorId Planner::add_scan(uint32_t sources, const Place& place) {
  OperatorId id = add(JQ_SCAN, JQ_NONE, span_);
  op(id).sources = sources;
  nodes_[id].level = place.level;
  nodes_[id].visible = place.is_once ? variables_ : 0;
  return id;
}

// Uses that want the same of the same rows share a sink.
OperatorId Planner::sink(jq_operator_kind kind, const Shape& sequence, Bound bound, Term* steps) {
  for (OperatorId id : nodes_[sequence.rows].children) {
    const jq_operator& known = op(id);
    bool has_same_bound =
        known.count == bound.count && known.from_end == bound.from_end && jq_same_bits(known.name, bound.name);
    if (known.kind == kind && has_same_bound && !known.cuts_arrays && known.dropped[0] + known.dropped[1] == 0 &&
        !nodes_[id].term && !steps && nodes_[id].key == sequence.key &&
        (!nodes_[id].guard || nodes_[id].guard == guard_))
      return id;
  }
  OperatorId id = add(kind, sequence.rows, span_);
  op(id).count = bound.count;
  op(id).name = bound.name;
  op(id).from_end = bound.from_end;
  nodes_[id].key = sequence.key;
  nodes_[id].term = steps;
  return id;
}

// A text that only steps which do the same to the rows of `sequence` have, or else an empty one.
std::string Planner::spelling_of(const Steps& steps, const Shape& sequence) {
  std::string text;
  for (const Term* step : steps) {
    if (sequence.element || !facts(*step).names.empty() || facts(*step).is_opaque() ||
        contains(*step, prints_ambiguously))
      return "";
    text += frontend::print(*step);
  }
  return text;
}

// A step that is run on the same rows already, or JQ_NONE. With it, its sinks are shared.
OperatorId Planner::twin(jq_operator_kind kind, const Shape& sequence, const std::string& spelling) const {
  for (OperatorId id : nodes_[sequence.rows].children) {
    if (plan_.operators[id].kind == kind && !spelling.empty() && nodes_[id].spelling == spelling &&
        (!nodes_[id].guard || nodes_[id].guard == guard_))
      return id;
  }
  return JQ_NONE;
}

Term* Planner::result_of(OperatorId id) {
  Term* call = terms_.call(JQ_OP_result, {terms_.number(id), terms_.number(nodes_[id].position)});
  // An error that `add` has met has no place of its own.
  if (op(id).kind == JQ_SUM) call->span = {0, op(id).span.begin, op(id).span.end};
  return call;
}

Term* Planner::check_of(OperatorId id) { return terms_.call(JQ_OP_check, {terms_.number(nodes_[id].position)}); }

Term* Planner::start_of(OperatorId scan) {
  return nodes_[scan].site = terms_.call(JQ_OP_scan_rows, {terms_.number(scan), terms_.literal(jq_empty_array())});
}

bool Planner::can_capture(FreeName name, uint32_t visible) const {
  auto known = bindings_.find(name.declaration);
  return known != bindings_.end() && known->second.shape.is_plain() &&
         (known->second.constant || known->second.number < visible);
}

// Whether `term` can be part of a fragment.
bool Planner::can_move(const Term& term, uint32_t visible, bool has_file_name) {
  const Dependence& dependence = facts(term);
  if (dependence.has_effects || dependence.intercepts || (dependence.reads_file_name && !has_file_name)) return false;
  return std::ranges::all_of(dependence.names, [&](FreeName name) { return can_capture(name, visible); });
}

// Whether `term` can be run on the rows of `sequence` as they come. That is before the program gets to `place`, so it
// must be sure to get there, or the work must be small. An error on the way could still spare it the work, so what may
// never end runs only in a Scan that starts for it.
bool Planner::can_run(const Term& term, const Shape& sequence, const Place& place) {
  const Node& scope = nodes_[scope_of(sequence.rows)];
  OperatorId scan = scan_of(sequence.rows);
  if (facts(term).may_not_end && scope.started_for != step_) return false;
  // Once the inputs have ended, the name of the file is no longer that of each.
  return can_move(term, scope.visible, !(op(scan).sources & JQ_FROM_INPUTS)) &&
         (scope.level == place.level || !facts(term).is_dear());
}

bool Planner::can_rescan(const Walk& walk) const { return walk.place.is_once && !is_nested(walk.shape); }

// Gathers a sequence in its order, or takes its groups, and starts a Scan of that here. Where none can start, the
// groups become an array.
void Planner::rescan(Walk& walk, OperatorId relation) {
  Shape& shape = walk.shape;
  if (shape.kind == Shape::kGroups) relation = shape.rows;
  Shape element = shape.of_element();
  Term* first_of_group = nullptr;
  if (shape.kind == Shape::kSequence) {
    if (relation == JQ_NONE)
      relation = sink(shape.is_reordered() ? JQ_SORT : JQ_SPOOL, shape, {.from_end = shape.is_reversed});
  } else if (op(relation).kind == JQ_DISTINCT) {
    first_of_group = result_of(sink(JQ_FIRST, {Shape::kSequence, relation}));
  } else {
    element = Shape{Shape::kSequence, relation}.with_element(element);
  }
  walk.done.push_back(result_of(relation));
  if (!can_rescan(walk)) {
    if (!is_nested(shape)) walk.done.push_back(terms_.call(JQ_OP_all_rows, {terms_.number(relation)}));
    if (first_of_group) walk.done.push_back(terms_.collect(terms_.pipe({terms_.each(), first_of_group})));
    shape = Shape::array_of(element);
    return;
  }
  OperatorId scan = add_scan(JQ_FROM_RELATION, walk.place);
  plan_.links[scan].relation = relation;
  nodes_[scan].term = first_of_group;
  nodes_[scan].started_for = walk.rest.empty() ? nullptr : walk.rest.front();
  walk.done.push_back(start_of(scan));
  shape = Shape{Shape::kSequence, scan}.with_element(element);
}

// Returns whether an operator that runs `steps` can take the rows of the sequence, if need be after a new Scan.
bool Planner::make_ready(Walk& walk, const Steps& steps, bool needs_order) {
  bool runs_here = std::ranges::all_of(steps, [&](const Term* step) { return can_run(*step, walk.shape, walk.place); });
  if (runs_here && !(needs_order && walk.shape.is_reordered())) return true;
  if (!can_rescan(walk) ||
      !std::ranges::all_of(steps, [&](const Term* step) { return can_move(*step, variables_, true); }))
    return false;
  rescan(walk);
  return true;
}

// Plans steps that a fragment runs on each row. `element` is the shape of a row, and becomes that of their outputs.
Term* Planner::plan_rows(Steps steps, Shape& element, Place place) {
  ast::Span span = span_;
  place.is_once = false;
  Term* term = terms_.pipe(steps);
  element = plan(term, element, place);
  span_ = span;
  return term;
}

// What feeds the operator, and those below it, with the row that is its input. Its only outputs are to be printed.
Term* Planner::fragment_of(OperatorId id) {
  const Term* guard = nodes_[id].guard;
  if (!guard || guard == nodes_[plan_.links[id].parent].guard) return feeding_of(id);
  return terms_.choose(terms_.make(ast::Try{terms_.copy(*guard), nullptr}), feeding_of(id), terms_.empty());
}

Term* Planner::feeding_of(OperatorId id) {
  const Node& node = nodes_[id];
  const jq_operator self = op(id);
  auto feed = [&] {
    return terms_.call(JQ_OP_feed, {terms_.number(id), node.key == JQ_NONE ? terms_.literal(jq_null())
                                                                           : terms_.use(nodes_[node.key].variable)});
  };
  auto attempt = [&](Term* body, bool feeds_error) {
    Term* hold = terms_.call(JQ_OP_hold_error);
    return node.catches ? terms_.make(ast::Try{body, feeds_error ? terms_.pipe({hold, feed(), terms_.empty()}) : hold})
                        : body;
  };
  auto if_wanted = [&](Term* body) {
    return terms_.choose(terms_.call(JQ_OP_wants, {terms_.number(id)}), body, terms_.empty());
  };
  // jq would stop at a step's first error, so the rows after it must not cost much.
  auto until_error = [&](Term* body) {
    Term* step = attempt(body, true);
    return self.kind != JQ_SORTED_MAP && facts(*node.term).is_dear() ? if_wanted(step) : step;
  };
  Steps children;
  for (OperatorId child : node.children) children.push_back(fragment_of(child));
  Term* below = terms_.comma(children);

  switch (self.kind) {
    case JQ_SCAN: return node.term ? terms_.pipe({node.term, below}) : below;
    case JQ_MAP:
    case JQ_SORTED_MAP: return terms_.pipe({until_error(node.term), below});
    case JQ_KEY:
      return terms_.bind(until_error(terms_.pipe({terms_.collect(node.term), terms_.call(JQ_OP_sort_key)})),
                         node.variable, below);
    case JQ_GROUP:
    case JQ_DISTINCT: return terms_.bind(feed(), terms_.variable(), below);
    case JQ_MEMBERS:
      return terms_.pipe({terms_.call(JQ_OP_feed, {terms_.number(id), terms_.call(JQ_OP_member_key)}), terms_.empty()});
    case JQ_PRINT:
    case JQ_SPOOL_TEXT: return if_wanted(attempt(node.term, true));
    default: break;
  }
  if (!node.term) return terms_.pipe({feed(), terms_.empty()});
  Term* fed = terms_.pipe({attempt(node.term, false), feed()});
  if (self.kind == JQ_FIRST) return if_wanted(terms_.pipe({fed, terms_.empty()}));
  if (self.kind != JQ_SLICE || self.from_end) return terms_.pipe({fed, terms_.empty()});
  return if_wanted(terms_.pipe(
      {terms_.first(terms_.pipe({fed, terms_.choose(terms_.identity(), terms_.identity(), terms_.empty())})),
       terms_.empty()}));
}

// A copy of `term` that stands alone. In place of an outer variable it has that one's value, or a parameter of `scan`.
Term* Planner::extract(const Term& term, OperatorId scan) {
  Node& node = nodes_[scan];
  auto variable = [&](const ast::Variable* outer) {
    const Binding& binding = bindings_.at(outer);
    bool is_simple = binding.constant && facts(*binding.constant).cost == Cost::Constant;
    if (binding.constant && (is_simple || binding.number >= node.visible)) return extract(*binding.constant, scan);
    size_t position = std::ranges::find(node.captured, outer) - node.captured.begin();
    if (position == node.captured.size()) node.captured.push_back(outer);
    return terms_.make(ast::VariableUse{"#" + std::to_string(position)});
  };
  return terms_.copy(term, {.variable = variable, .lifts_definitions = true});
}

// Adds a filter or residual program, and the fragments of the operators from `first` on.
void Planner::add_fragments(const Term* main, OperatorId document, OperatorId first) {
  size_t root = plan_.fragments.size();
  if (document != JQ_NONE) op(document).fragment = static_cast<int32_t>(root);
  plan_.fragments.push_back({main, document, root});
  add_scan_fragments(first, root);
}

void Planner::add_scan_fragments(OperatorId first, size_t root) {
  auto add_fragment = [&](const Term* term, OperatorId owner) {
    op(owner).fragment = static_cast<int32_t>(plan_.fragments.size());
    plan_.fragments.push_back({term, owner, root, nodes_[owner].is_identity});
    plan_.reads_file_name |= facts(*term).reads_file_name;
  };
  for (auto id = static_cast<OperatorId>(nodes_.size()); id-- > first;) {
    Node& node = nodes_[id];
    if (op(id).kind == JQ_FOLD) add_fragment(extract(*node.fold, scan_of(id)), id);
    if (op(id).kind == JQ_STREAM) add_fragment(node.term, id);
    // No object is gathered where none can be taken.
    if (op(id).kind == JQ_SCAN && (op(id).then == JQ_NONE || op(id).sources || op(id).scope == JQ_NONE))
      add_fragment(extract(*fragment_of(id), id), id);
    if (node.captured.empty()) continue;
    Steps values;
    for (const ast::Variable* variable : node.captured) values.push_back(terms_.use(variable));
    argument(node.site, 1) = terms_.collect(terms_.comma(values));
  }
}

}  // namespace jqj::ir
