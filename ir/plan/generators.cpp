// Planning `inputs` and `.[]`, with the steps that follow them.
#include <algorithm>

#include "ir/plan/planner.h"
#include "runtime/core/value/array.h"

namespace jqj::ir {
namespace {

bool is_inputs(const Term* step) { return calls(step, "inputs", 0); }
bool is_input_and_inputs(Term* step) {
  auto* comma = as<ast::Comma>(step);
  return comma && comma->items.size() == 2 && as<ast::Identity>(comma->items[0]) && is_inputs(comma->items[1]);
}

bool is_generator(Term* step) { return is_inputs(step) || as<ast::Each>(step); }

// An error of `term` will take the place of a row. Returns the step that raises it when the rows are read. If `term`
// holds errors back itself, its outputs are put in arrays, so that those are not raised with it.
Term* reading_of_rows(Terms& terms, Term*& term) {
  Term* raise = terms.call(JQ_OP_raise_if_held);
  if (!contains(*term, [](const Term& part) { return calls(&part, JQ_OP_hold_error); })) return raise;
  term = terms.pipe({term, terms.collect(terms.identity())});
  return terms.pipe({raise, terms.each()});
}

}  // namespace

bool is_inert(Term* term) {
  if (auto* array = as<ast::Collect>(term)) {
    auto* items = as<ast::Comma>(array->body);
    return items ? std::ranges::all_of(items->items, is_inert) : is_inert(array->body);
  }
  auto is_inert_entry = [](const ast::Object::Entry& entry) {
    return as<ast::Literal>(entry.key) && jq_is(as<ast::Literal>(entry.key)->value, JQ_STRING) && entry.value &&
           is_inert(entry.value);
  };
  if (auto* object = as<ast::Object>(term)) return std::ranges::all_of(object->entries, is_inert_entry);
  if (auto* negation = as<ast::Negate>(term))
    return as<ast::Literal>(negation->operand) && jq_is(as<ast::Literal>(negation->operand)->value, JQ_NUMBER);
  return as<ast::Literal>(term) || as<ast::VariableUse>(term) || calls(term, JQ_OP_infinite);
}

// Whether the outputs and errors of `term` are the same for any input.
bool Planner::ignores_input(Term* term) {
  if (!facts(*term).reads_input) return true;
  if (auto* bind = as<ast::Bind>(term)) return ignores_input(bind->source) && ignores_input(bind->body);
  auto* pipe = as<ast::Pipe>(term);
  return pipe && calls(pipe->left, "select", 1) && ignores_input(argument(pipe->left, 0)) && ignores_input(pipe->right);
}

// `(a, .[]) | f` is `(a | f), (.[] | f)`, in which `f` can go with the generator.
bool Planner::distribute(Walk& walk) {
  constexpr size_t kMostItems = 4, kMostTerms = 5'000;
  auto* comma = as<ast::Comma>(walk.rest.front());
  if (!comma || walk.rest.size() == 1 || comma->items.size() > kMostItems || terms_.size() > kMostTerms) return false;
  if (std::ranges::none_of(
          comma->items, [&](Term* item) { return facts(*item).may_be_many && involves_sequence(*item, walk.shape); }))
    return false;
  Term* rest = terms_.pipe(Steps(walk.rest.begin() + 1, walk.rest.end()));
  Steps items;
  for (Term* item : comma->items) items.push_back(terms_.pipe({item, terms_.copy(*rest)}));
  walk.rest = {terms_.comma(items)};
  return true;
}

// Brings a generator to the front of the steps that it is in, where the rules look for it:
//
//     [a | .[] | f]                    a | [.[] | f]
//     reduce (a | .[]) as $x (0; f)    a | reduce .[] as $x (0; f)
//     .[] as $x | f                    .[] | . as $x | f
bool Planner::rearrange(Walk& walk) {
  Term* step = walk.rest.front();
  auto* array = as<ast::Collect>(step);
  auto* reduce = as<ast::Reduce>(step);
  auto* bind = as<ast::Bind>(step);
  Term* source = array                                 ? array->body
                 : reduce && is_inert(reduce->initial) ? reduce->source
                 : bind                                ? bind->source
                                                       : nullptr;
  if (!source || !facts(*source).may_be_many || !involves_sequence(*source, walk.shape)) return false;

  Walk inner = {.shape = walk.shape};
  push_front(inner, source);
  bool has_changed = false;
  // A definition may be what starts with the generator.
  while (facts(*inner.rest.front()).may_be_many && !calls(inner.rest.front(), "limit", 2) &&
         depth_of_subtrees(inner.rest.front()) == JQ_NONE && expand(inner))
    has_changed = true;
  Steps steps(inner.rest.begin(), inner.rest.end());
  auto first_generator = std::ranges::find_if(steps, [&](Term* each) { return !facts(*each).has_one_output(); });
  if (first_generator == steps.end()) return false;

  if (bind) {
    if (!is_generator(*first_generator)) return false;
    bool is_ignored = ignores_input(bind->body);
    if (!is_ignored && (!is_inputs(steps[0]) || !walk.shape.is_plain())) return false;
    const ast::Variable* outer = terms_.variable();
    Term* body = is_ignored ? bind->body : terms_.pipe({terms_.use(outer), bind->body});
    steps.push_back(terms_.make(ast::Bind{terms_.identity(), bind->patterns, body}, step->span));
    walk.take();
    if (is_ignored) {
      push_front(walk, terms_.pipe(steps));
    } else {
      // The steps after it go along, so that they can leave this thread too.
      steps.insert(steps.end(), walk.rest.begin(), walk.rest.end());
      walk.rest = {terms_.bind(terms_.identity(), outer, terms_.pipe(steps))};
    }
    return true;
  }

  if (auto* loop = as<ast::Bind>(*first_generator); loop && first_generator == steps.begin()) {
    inner.rest = {steps.begin(), steps.end()};
    if (ignores_input(loop->body) && rearrange(inner)) {
      steps.assign(inner.rest.begin(), inner.rest.end());
      first_generator = steps.begin();
      has_changed = true;
    }
  }
  if (!is_generator(*first_generator) && !has_changed) return false;
  if (first_generator == steps.begin() && !has_changed) return false;
  Term* rest = terms_.pipe({first_generator, steps.end()});
  walk.take();
  walk.rest.push_front(terms_.make(
      array ? ast::Node(ast::Collect{rest}) : ast::Reduce{rest, reduce->patterns, reduce->initial, reduce->update},
      step->span));
  walk.rest.insert(walk.rest.begin(), steps.begin(), first_generator);
  return true;
}

// `a == null` is `a | . == null`, and likewise with the other operators for which a sequence has a rule.
bool Planner::detach_operand(Walk& walk) {
  Term* step = walk.rest.front();
  auto* binary = as<ast::Binary>(step);
  if (!binary || !is_inert(binary->right) || !facts(*binary->right).names.empty()) return false;
  Term* of_input = terms_.make(ast::Binary{binary->op, terms_.identity(), binary->right}, step->span);
  if (as<ast::Identity>(binary->left) ||
      !(sees_only_kind(of_input) || tests_emptiness(of_input) || splits_lines(of_input) || as_map(of_input)))
    return false;
  walk.rest.front() = of_input;
  push_front(walk, binary->left);
  return true;
}

// N for `fromstream(N | truncate_stream(inputs))`, which under --stream gives the containers that are nested N deep and
// are not empty. Otherwise JQ_NONE.
int32_t Planner::depth_of_subtrees(Term* step) {
  Steps events;
  if (calls(step, "fromstream", 1)) flatten(argument(step, 0), events);
  if (events.size() != 2 || !calls(events[1], "truncate_stream", 1) || !is_inputs(argument(events[1], 0)))
    return JQ_NONE;
  std::optional<Bound> depth = count_in(events[0]);
  return depth && !depth->from_end && depth->count > 0 ? depth->count : JQ_NONE;
}

// The rows of `steps` for each output of `source`, which is `inputs` or such a call.
// runtime/library/builtins/sequences.c describes the primitives.
Term* Planner::stream(Term* source, Steps steps, const Place& place) {
  OperatorId id = add_scan(JQ_FROM_INPUTS, place);
  op(id).kind = JQ_STREAM;
  op(id).depth = depth_of_subtrees(source);
  bool is_of_records = op(id).depth == JQ_NONE;
  Term* fragment = terms_.pipe(steps);
  if (!is_of_records) {
    Term* has_children = terms_.make(ast::Binary{ast::Operator::Greater, terms_.call(JQ_OP_length), terms_.number(0)});
    fragment = terms_.choose(terms_.make(ast::Logical{true, terms_.call(JQ_OP_is_iterable), has_children}), fragment,
                             terms_.empty());
  }
  nodes_[id].term = extract(*fragment, id);
  nodes_[id].is_identity = is_of_records && steps.empty();

  // All the rows of a huge record are made before the first is taken.
  Term* rows_in_advance = terms_.each();
  const Dependence& work = facts(*nodes_[id].term);
  if (is_of_records && work.cost == Cost::Loop && (place.is_drained || !work.is_dear())) {
    OperatorId spool = add(JQ_SPOOL, id);
    nodes_[spool].term = nodes_[id].term;
    Term* reading = reading_of_rows(terms_, nodes_[spool].term);
    nodes_[id].for_large_row = feeding_of(spool);
    Term* is_array = terms_.call(JQ_OP_has_kind, {terms_.literal(jq_empty_array())});
    nodes_[id].spool_or_array = rows_in_advance =
        terms_.choose(is_array, rows_in_advance, terms_.pipe({rows_of(spool), reading}));
  }

  // def rows: _next_row | (., rows);
  ast::Definition* loop = terms_.definition("rows");
  auto call_loop = [&] { return terms_.make(ast::Call{loop->name, {}, loop}); };
  loop->body =
      terms_.pipe({terms_.call(JQ_OP_next_row, {terms_.number(id)}), terms_.comma({terms_.identity(), call_loop()})});

  steps.insert(steps.begin(), is_of_records ? terms_.call(JQ_OP_deferred_record) : terms_.first(source));
  Term* deferred = terms_.pipe({terms_.call(JQ_OP_deferred_rows, {terms_.number(id)}),
                                terms_.choose(terms_.identity(), rows_in_advance, terms_.pipe(steps))});
  Term* rows = terms_.pipe({call_loop(), terms_.choose(terms_.call(JQ_OP_is_deferred), deferred, terms_.identity())});
  return nodes_[id].captured.empty() ? rows : terms_.pipe({start_of(id), rows});
}

bool Planner::plan_inputs(Walk& walk) {
  Term* step = walk.rest.front();
  uint32_t visible = walk.place.is_once ? variables_ : 0;
  auto is_movable = [&](const Term* each) { return can_move(*each, visible, true); };
  auto takes_only_inputs = [&](Term* source, Steps& steps) {
    flatten(source, steps);
    return !steps.empty() &&
           (is_inputs(steps[0]) ||
            (as<ast::Collect>(step) && is_input_and_inputs(steps[0]) && walk.shape.is_plain())) &&
           std::all_of(steps.begin() + 1, steps.end(), is_movable);
  };
  auto leading_rows = [&](Term* source) {
    return terms_.collect(is_inputs(source) ? terms_.empty() : terms_.identity());
  };
  Steps steps;
  if (auto* array = as<ast::Collect>(step); array && takes_only_inputs(array->body, steps)) {
    walk.take();
    OperatorId scan = add_scan(JQ_FROM_INPUTS, walk.place);
    nodes_[scan].term = terms_.pipe({steps.begin() + 1, steps.end()});
    walk.done.insert(walk.done.end(), {leading_rows(steps[0]), start_of(scan)});
    walk.shape = {Shape::kSequence, scan};
    return true;
  }
  Term* source = as<ast::Reduce>(step)    ? as<ast::Reduce>(step)->source
                 : as<ast::Foreach>(step) ? as<ast::Foreach>(step)->source
                                          : nullptr;
  if (source && takes_only_inputs(source, steps)) hoist(step, visible);
  if (!is_inputs(step) && depth_of_subtrees(step) == JQ_NONE) return false;

  walk.take();
  while (!walk.rest.empty() && is_movable(walk.rest.front())) steps.push_back(walk.take());
  walk.shape = {};
  if (walk.rest.empty() && walk.place.is_result && is_inputs(step)) {
    OperatorId scan = add_scan(JQ_FROM_INPUTS, walk.place), print = add(JQ_PRINT, scan, span_);
    nodes_[print].term = terms_.pipe(steps);
    nodes_[print].catches = false;
    walk.done.insert(walk.done.end(), {leading_rows(step), start_of(scan), terms_.empty()});
  } else {
    walk.done.push_back(stream(step, steps, walk.place));
  }
  walk.place = uncertain(walk.place);
  walk.place.is_once = false;
  return true;
}

// The rows of the relation that is its input.
Term* Planner::rows_of(OperatorId relation) {
  const ast::Variable *rows = terms_.variable(), *morsel = terms_.variable();
  Term* read = terms_.pipe(
      {terms_.use(rows), terms_.call(JQ_OP_morsel, {terms_.number(relation), terms_.use(morsel)}), terms_.each()});
  Term* morsels =
      terms_.pipe({terms_.use(rows), terms_.call(JQ_OP_morsels), terms_.call(JQ_OP_positions), terms_.each()});
  return terms_.bind(terms_.identity(), rows, terms_.bind(morsels, morsel, read));
}

// The outputs of `.[]` are taken one by one, so an error in the steps after it becomes a row, and is raised in its
// turn.
bool Planner::plan_each(Walk& walk) {
  Shape& sequence = walk.shape;
  const Place& place = walk.place;
  Steps steps(walk.rest.begin() + 1, walk.rest.end());
  auto count_while = [&](auto&& test) {
    return static_cast<size_t>(std::ranges::find_if_not(steps, test) - steps.begin());
  };
  auto has = [&](auto&& test) {
    return std::ranges::any_of(steps, [&](const Term* step) { return test(facts(*step)); });
  };
  bool is_dear = has([](const Dependence& each) { return each.is_dear(); });
  // Without a demand, a step is run early only if it is cheap, or if every row is sure to get there.
  auto may_run_early = [&](const Term* step) { return place.is_drained || !facts(*step).is_dear(); };
  auto runs_here = [&](const Term* step) { return can_run(*step, sequence, place); };
  auto runs_later = [&](const Term* step) { return can_move(*step, variables_, true); };
  auto is_bounded = [&] {
    if (!place.demand || sequence.kind != Shape::kSequence || count_while(runs_here) < steps.size()) return false;
    if (sequence.is_reversed && has([](const Dependence& each) { return each.may_be_many; })) return false;
    return !is_dear || (!sequence.is_reordered() && !is_nested(sequence));
  };

  bool is_fresh = false;  // Whether this is the only use of a Scan that starts here.
  if (sequence.kind == Shape::kGroups ||
      (!is_bounded() && (sequence.is_reordered() || count_while(runs_later) > count_while(runs_here)))) {
    if (sequence.kind == Shape::kSequence && !can_rescan(walk)) return false;
    is_fresh = true;
    rescan(walk);
    if (sequence.kind != Shape::kSequence) return true;
  }
  size_t moved = count_while([&](const Term* step) { return runs_here(step) && may_run_early(step); });
  bool bounded = is_bounded();
  if (bounded) moved = steps.size();
  bool prints = moved == steps.size() && place.is_result;
  if (!bounded && (is_nested(sequence) || !place.is_once) && !(prints && !is_nested(sequence))) return false;

  steps.resize(moved);
  walk.rest.erase(walk.rest.begin(), walk.rest.begin() + 1 + static_cast<ptrdiff_t>(moved));
  Shape element = sequence.of_element();
  Place inner = {.level = place.is_drained ? place.level : ++levels_, .wants_value = prints};
  Term* term = moved > 0 || prints ? plan_rows(steps, element, inner) : nullptr;
  Term* reading = term && !prints ? reading_of_rows(terms_, term) : nullptr;
  if (bounded) {
    take_part(walk, *place.demand, term, element);
    walk.done.push_back(terms_.each());
  } else {
    OperatorId id = add(!prints ? JQ_SPOOL : is_fresh ? JQ_PRINT : JQ_SPOOL_TEXT, sequence.rows, span_);
    nodes_[id].term = term;
    walk.done.push_back(result_of(id));
    walk.done.push_back(prints ? terms_.pipe({terms_.call(JQ_OP_emit), terms_.empty()}) : rows_of(id));
  }
  if (reading) walk.done.push_back(reading);
  walk.shape = prints ? Shape{Shape::kNothing} : element;
  walk.place = uncertain(walk.place);
  walk.place.is_once = false;
  return true;
}

bool Planner::plan_fold(Walk& walk) {
  Term* step = walk.rest.front();
  auto& reduce = *as<ast::Reduce>(step);
  if (walk.shape.element || !is_inert(reduce.initial)) return false;
  if (reduce.patterns.alternatives.size() > 1 || facts(*reduce.source).intercepts || !make_ready(walk, {step}, true))
    return false;
  walk.take();
  Steps steps;
  flatten(reduce.source, steps);
  bool may_fail = steps.size() > 1 || !reduce.patterns.alternatives[0]->parts.empty();
  hoist(step, nodes_[scope_of(walk.shape.rows)].visible, may_fail);
  steps.clear();
  flatten(reduce.source, steps);
  OperatorId id = add(JQ_FOLD, walk.shape.rows, step->span);
  nodes_[id].term = steps.size() > 1 ? terms_.pipe({steps.begin() + 1, steps.end()}) : nullptr;

  ast::Definition* loop = terms_.definition("rows");
  auto call_loop = [&] { return terms_.make(ast::Call{loop->name, {}, loop}); };
  loop->body = terms_.pipe({terms_.call(JQ_OP_next_input), terms_.comma({terms_.identity(), call_loop()})});
  Term* initial = terms_.choose(terms_.call(JQ_OP_is_handle), reduce.initial, terms_.identity());
  Term* rows = may_fail ? terms_.pipe({call_loop(), terms_.call(JQ_OP_raise_if_held)}) : call_loop();
  nodes_[id].fold = terms_.make(ast::Reduce{rows, reduce.patterns, initial, reduce.update}, step->span);
  walk.done.push_back(result_of(id));
  walk.shape = {};
  return true;
}

}  // namespace jqj::ir
