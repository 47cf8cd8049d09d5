// Planning the parts of a huge record.
//
// Which containers are huge is known only when the record is read, so each use of a Document tests for a handle, and
// otherwise does as it would have. What that branch looks at must then have no handles inside it.
#include <algorithm>

#include "frontend/values.h"
#include "ir/plan/planner.h"
#include "runtime/core/value/array.h"

namespace jqj::ir {
namespace {

bool is_string(Term* term, std::string_view text = {}) {
  auto* literal = as<ast::Literal>(term);
  if (!literal || !jq_is(literal->value, JQ_STRING)) return false;
  return text.empty() ||
         std::string_view(jq_string_text(&literal->value).bytes, jq_string_length(literal->value)) == text;
}

// Whether a use of a sequence does the same with the values of an object.
bool suits_objects(Term* step) {
  return is_each(step) || as<ast::Collect>(step) || as<ast::Reduce>(step) || is_keys(step) ||
         calls(step, JQ_OP_length) || calls(step, JQ_OP_add) || calls(step, JQ_OP_to_entries);
}

}  // namespace

bool splits_lines(Term* step) {
  auto* binary = as<ast::Binary>(step);
  if (binary)
    return binary->op == ast::Operator::Divide && as<ast::Identity>(binary->left) && is_string(binary->right, "\n");
  return calls(step, JQ_OP_split) && is_string(argument(step, 0), "\n");
}

const jq_value* constant_key(Term* step) {
  auto* index = as<ast::Index>(step);
  return index && as<ast::Identity>(index->target) && is_string(index->key) ? &as<ast::Literal>(index->key)->value
                                                                            : nullptr;
}

OperatorId Planner::member_of(OperatorId document, jq_value key) {
  nodes_[document].uses++;
  nodes_[document].refuses_objects = true;
  for (OperatorId part : nodes_[document].children) {
    if (op(part).kind == JQ_DOCUMENT && jq_string_equals(key, op(part).name)) return part;
  }
  OperatorId member = add(JQ_DOCUMENT, document);
  op(member).name = key;
  return member;
}

// A Scan that puts the members of an object in a Spool, for the Scan that is added next.
OperatorId Planner::add_gathering(OperatorId document) {
  OperatorId scan = add(JQ_SCAN, document), members = add(JQ_MEMBERS, scan);
  op(scan).sources = JQ_FROM_MEMBERS;
  op(scan).then = add(JQ_SCAN, document);
  op(op(scan).then).sources = JQ_FROM_ELEMENTS;
  plan_.links[op(scan).then].relation = members;
  return scan;
}

// The value of a Document, if that is a huge container.
Shape Planner::elements_of(OperatorId document) {
  nodes_[document].uses++;
  const std::vector<OperatorId>& parts = nodes_[document].children;
  auto known = std::ranges::find_if(parts, [&](OperatorId id) { return op(id).then != JQ_NONE; });
  OperatorId gathering = known == parts.end() ? add_gathering(document) : *known;
  return Shape{Shape::kSequence, op(gathering).then}.or_plain();
}

bool Planner::plan_document_use(Walk& walk) {
  Term* step = walk.rest.front();
  OperatorId document = walk.shape.rows;
  Node& node = nodes_[document];
  if (plan_edits(walk)) return true;
  if (const jq_value* key = constant_key(step)) {
    walk.place = after(facts(*step), walk.place);
    walk.done.push_back(walk.take());
    walk.shape.rows = member_of(document, *key);
  } else if (calls(step, JQ_OP_has) && is_string(argument(step, 0))) {
    member_of(document, as<ast::Literal>(argument(step, 0))->value);
    walk.done.push_back(walk.take());
    walk.shape = {};
  } else if (sees_only_kind(step)) {
    node.uses++;
    node.refuses_objects |= calls(step, JQ_OP_type) || calls(step, JQ_OP_has_kind);
    walk.done.push_back(walk.take());
    walk.shape = {};
  } else if (splits_lines(step) && document == plan_.document) {
    auto known = std::ranges::find_if(node.children, [&](OperatorId id) { return op(id).sources == JQ_FROM_LINES; });
    OperatorId lines = known == node.children.end() ? add(JQ_SCAN, document) : *known;
    op(lines).sources = JQ_FROM_LINES;
    node.hides_parts = true;
    walk.done.push_back(terms_.choose(terms_.call(JQ_OP_is_handle), terms_.identity(), walk.take()));
    walk.shape = Shape{Shape::kSequence, lines}.or_plain();
  } else if (is_sequence_use(step)) {
    node.hides_parts |= !is_keys(step) && !calls(step, JQ_OP_length);
    node.refuses_objects |=
        !suits_objects(step) || (as<ast::Reduce>(step) && facts(*as<ast::Reduce>(step)->initial).reads_input);

    walk.shape = elements_of(document);
    walk.shape.may_be_object = true;
  } else {
    return false;
  }
  return true;
}

// `keys`, `keys_unsorted` and `to_entries`.
bool Planner::plan_member_keys(Walk& walk) {
  Term* step = walk.rest.front();
  Shape& sequence = walk.shape;
  bool is_entries = !is_keys(step);
  if (is_entries && !sequence.may_be_object) return false;
  walk.take();
  auto positions = [&] { return terms_.pipe({result_of(sink(JQ_COUNT, sequence)), terms_.call(JQ_OP_positions)}); };
  if (!sequence.may_be_object) {
    walk.done.push_back(positions());
    sequence = {};
    return true;
  }
  OperatorId map = add(JQ_MAP, sequence.rows, step->span);
  nodes_[map].catches = false;
  nodes_[map].term = terms_.call(JQ_OP_member_key);
  if (is_entries) {
    auto name = [&](const char* text) { return terms_.literal(jq_string_from_c(text)); };
    nodes_[map].term = terms_.make(ast::Object{{{name("key"), nodes_[map].term}, {name("value"), terms_.identity()}}});
    nodes_[op(sequence.rows).scope].refuses_arrays = true;
    sequence = {Shape::kSequence, map};
    return true;
  }
  auto keys = [&] {
    return result_of(sink(calls(step, JQ_OP_keys) ? JQ_COLLECT_VALUES : JQ_COLLECT, {Shape::kSequence, map}));
  };
  Term* has_keys = terms_.make(
      ast::Binary{ast::Operator::Greater, terms_.pipe({keys(), terms_.call(JQ_OP_length)}), terms_.number(0)});
  walk.done.push_back(terms_.choose(has_keys, keys(), positions()));
  sequence = {};
  return true;
}

void Planner::note_print(OperatorId document, int32_t depth) {
  nodes_[document].prints++;
  nodes_[document].refuses_objects = true;
  op(document).depth = depth;
}

// Leaves the shape of a handle, and provides for an object.
void Planner::force_document(Walk& walk) {
  OperatorId document = walk.shape.rows;
  nodes_[document].refuses_objects = true;
  nodes_[document].hides_parts |= walk.place.depth == JQ_NONE;
  if (walk.place.depth != JQ_NONE) note_print(document, walk.place.depth);
  walk.shape = elements_of(document);
}

// An assignment or deletion that stays within the value at some constant keys.
struct Planner::Edit {
  Steps keys;
  Term* of_array = nullptr;  // What it makes of that value if it is an array, where that is known.
  bool is_blind = false;     // Whether it does not look at that value.
};

std::optional<Planner::Edit> Planner::as_edit(Term* step) {
  auto* assign = as<ast::Assign>(step);
  bool is_update = assign && assign->kind == ast::Assign::Kind::Update;
  if ((!assign && !calls(step, "del", 1)) || !can_move(*step, variables_, true)) return {};
  if (assign && !is_update && (facts(*assign->value).reads_input || !facts(*assign->value).has_one_output())) return {};
  Steps path;
  flatten(terms_.copy(assign ? *assign->path : *argument(step, 0)), path);
  auto rest =
      std::ranges::find_if_not(path, [](Term* each) { return constant_key(each) && !as<ast::Index>(each)->optional; });
  Edit edit = {{path.begin(), rest}};
  bool always_updates = assign && !facts(*assign->value).may_be_empty;
  if (rest == path.end()) {
    edit.is_blind = !assign || assign->kind == ast::Assign::Kind::Set;
    if (is_update && facts(*assign->value).has_one_output()) edit.of_array = terms_.copy(*assign->value);
  } else if (is_each(*rest)) {
    Term* inner = terms_.pipe({rest + 1, path.end()});
    bool is_inert = assign && (as<ast::Literal>(assign->value) || as<ast::VariableUse>(assign->value));
    Term* of_element = nullptr;
    if (always_updates && (is_update || is_inert)) {
      of_element = terms_.make(ast::Assign{assign->kind, assign->op, inner, terms_.copy(*assign->value)}, step->span);
    } else if (!assign && rest + 1 != path.end() && constant_key(path.back())) {
      of_element = terms_.make(ast::Call{"del", {inner}, as<ast::Call>(step)->target}, step->span);
    } else if (!assign && calls(inner, "select", 1) && facts(*argument(inner, 0)).has_one_output()) {
      of_element = terms_.choose(argument(inner, 0), terms_.empty(), terms_.identity());
    }
    if (of_element) edit.of_array = terms_.make(ast::Collect{terms_.pipe({terms_.each(), of_element})}, step->span);
  }
  return edit.keys.empty() && !edit.of_array ? std::nullopt : std::optional(edit);
}

// What an edit, a subtraction or `flatten` does to an array, where that is the same as a `map`. Otherwise null.
Term* Planner::as_map(Term* step) {
  auto for_each_alone = [&] {
    return terms_.make(ast::Collect{terms_.pipe(
                           {terms_.each(), terms_.collect(terms_.identity()), terms_.copy(*step), terms_.each()})},
                       step->span);
  };
  auto* binary = as<ast::Binary>(step);
  if (binary && binary->op == ast::Operator::Subtract && as<ast::Identity>(binary->left) &&
      as<ast::Collect>(binary->right) && is_inert(binary->right) && facts(*binary->right).names.empty())
    return for_each_alone();
  // A depth that is below zero is an error even where there are no rows.
  std::optional<Bound> depth = calls(step, "flatten", 1) ? count_in(argument(step, 0)) : std::nullopt;
  if (calls(step, "flatten", 0) || (depth && !depth->from_end && depth->count >= 0)) return for_each_alone();
  std::optional<Edit> edit = as_edit(step);
  return edit && edit->keys.empty() ? edit->of_array : nullptr;
}

// Edits of different members whose result is printed. The members that they leave alone are then only printed.
bool Planner::plan_edits(Walk& walk) {
  if (walk.place.depth == JQ_NONE) return false;
  std::vector<Edit> edits;
  std::vector<std::string> first_keys;
  for (Term* step : walk.rest) {
    std::optional<Edit> edit = as_edit(step);
    if (!edit || (edit->keys.empty() && walk.rest.size() > 1)) return false;
    std::string key = edit->keys.empty() ? "" : frontend::text_of(*constant_key(edit->keys[0]));
    if (std::ranges::count(first_keys, key)) return false;
    first_keys.push_back(key);
    edits.push_back(*edit);
  }
  if (!edits[0].keys.empty()) {
    note_print(walk.shape.rows, walk.place.depth);
    nodes_[walk.shape.rows].uses++;
  }
  for (const auto& [keys, of_array, is_blind] : edits) {
    Place place = {
        .level = walk.place.level, .is_once = walk.place.is_once, .wants_value = true, .depth = walk.place.depth};
    OperatorId target = walk.shape.rows;
    for (size_t i = 0; i < keys.size(); i++) {
      if (i > 0) note_print(target, place.depth);
      if (is_blind && i + 1 == keys.size()) break;
      nodes_[target = member_of(target, *constant_key(keys[i]))].is_edited = true;
      place.depth++;
    }
    nodes_[target].hides_parts |= !is_blind;
    nodes_[target].refuses_objects = true;
    nodes_[target].refuses_arrays |= !of_array;
    nodes_[target].uses++;
    Term* step = walk.take();
    if (of_array) {
      auto path = [&] { return terms_.copy(*terms_.pipe(keys)); };
      Term* value = of_array;
      Shape handle = elements_of(target);
      handle.may_be_plain = false;
      plan(value, handle, place);
      Term* is_huge =
          terms_.make(ast::Try{terms_.pipe({path(), terms_.call(JQ_OP_is_handle)}), terms_.literal(jq_bool(false))});
      step = terms_.choose(
          is_huge,
          keys.empty() ? value
                       : terms_.make(ast::Assign{ast::Assign::Kind::Set, {}, path(), terms_.pipe({path(), value})}),
          step);
    }
    walk.done.push_back(step);
  }
  walk.shape = {};
  return true;
}

// Leaves a Scan no source, and a Document no depth, if the program could then meet what it does not expect.
void Planner::settle_document(OperatorId id, bool is_hidden) {
  const Node& node = nodes_[id];
  bool hides_parts = is_hidden || node.hides_parts || node.prints > 1;
  bool has_lines =
      std::ranges::any_of(node.children, [&](OperatorId part) { return op(part).sources == JQ_FROM_LINES; });
  if (hides_parts) op(id).depth = JQ_NONE;
  op(id).is_only_printed =
      node.uses == 1 && node.prints == 1 && !node.is_edited &&
      std::ranges::none_of(node.children, [&](OperatorId part) { return op(part).kind == JQ_DOCUMENT; });
  for (OperatorId part : node.children) {
    if (op(part).kind == JQ_DOCUMENT)
      settle_document(part, hides_parts || (node.prints > 0 && !nodes_[part].is_edited));
    if (is_hidden || (has_lines && node.uses > 0)) op(part).sources = 0;
    op(part).sources &= ~((node.refuses_arrays ? JQ_FROM_ELEMENTS : 0) | (node.refuses_objects ? JQ_FROM_MEMBERS : 0));
  }
}

// A Stream whose huge records have no plan of their own never fills its Spool.
void Planner::drop_idle_spools() {
  for (jq_operator& stream : plan_.operators) {
    Term* choice = nodes_[stream.id].spool_or_array;
    if (!choice || stream.document != JQ_NONE) continue;
    choice->node = ast::Node(as<ast::If>(choice)->then->node);
    stream.first = JQ_NONE;
  }
}

// For the containers that have no Document.
void Planner::add_document_scans() {
  OperatorId first = plan_.discard[0] = add(JQ_SCAN, JQ_NONE);
  plan_.discard[1] = add(JQ_SCAN, JQ_NONE);
  nodes_[plan_.discard[1]].term = terms_.call(JQ_OP_member_key);
  plan_.copy[1] = add_gathering(JQ_NONE);
  plan_.copy[0] = op(plan_.copy[1]).then;
  op(plan_.copy[0]).sources = op(plan_.copy[1]).sources = 0;
  OperatorId text = add(JQ_SPOOL_TEXT, plan_.copy[0]);
  op(text).depth = 0;
  nodes_[text].term = terms_.identity();
  nodes_[text].catches = false;
  add_scan_fragments(first, 0);
}

// A row may be huge too. So each fragment that takes rows from the input is planned as a filter in its turn, and that
// plan is kept if it does better than to hold the row.
void Planner::plan_large_rows(OperatorId first, int levels) {
  auto end = static_cast<OperatorId>(nodes_.size());
  for (OperatorId id = first; id < end && levels > 0; id++) {
    if (!(op(id).sources & (JQ_FROM_ELEMENTS | JQ_FROM_INPUTS)) || !nodes_[id].captured.empty()) continue;
    const Term* fragment = op(id).kind == JQ_STREAM ? nodes_[id].for_large_row : plan_.fragments[op(id).fragment].main;
    if (!fragment || facts(*fragment).cost != Cost::Loop) continue;
    OperatorId document = add(JQ_DOCUMENT, JQ_NONE);
    Term* residual = plan_root(*fragment, {Shape::kDocument, document}, {.wants_value = true});
    settle_document(document, false);
    auto gains = [&](const jq_operator& each) {
      return each.scope > document && op(each.scope).sources && each.kind > JQ_SORTED_MAP && each.kind < JQ_COLLECT &&
             each.kind != JQ_MEMBERS;
    };
    if (std::any_of(plan_.operators.begin() + document, plan_.operators.end(), gains)) {
      op(id).document = document;
      add_fragments(residual, document, document);
      plan_large_rows(document, levels - 1);
    } else {
      plan_.operators.resize(document);
      plan_.links.resize(document);
      nodes_.resize(document);
    }
  }
}

}  // namespace jqj::ir
