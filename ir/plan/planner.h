// The state and the steps of planning, which the files of this folder share.
//
// The planner evaluates a copy of the program abstractly. Besides ordinary values it knows *sequences*: arrays that the
// input supplies, and that need never exist. Where a term uses one, it adds an operator, and puts a primitive in the
// term's place that takes the operator's result from a handle. So
//
//     map(select(.ok)) | {n: length, worst: max_by(.ms)}
//
// leaves the residual program and the fragment
//
//     check(Map) | {n: result(Count), worst: (check(Key) | result(MaxBy))}
//     try select(.ok) catch feed(Map) | feed(Count), ((try [.ms] catch feed(Key)) as $key | feed(MaxBy; $key))
//
// An error is thus raised only where jq would raise it. Any use that has no rule gets a Collect, which is always right.
#pragma once

#include <array>
#include <optional>

#include "ir/analysis/dependences.h"
#include "ir/lower/survey.h"
#include "ir/plan/shape.h"

namespace jqj::ir {

// How many rows a use wants, from one end.
struct Bound {
  int32_t count = JQ_UNBOUNDED_COUNT;
  jq_value name = jq_null();  // Or the global variable that says.
  bool from_end = false;
};

// Where a term stands.
struct Place {
  // Two places have the same level if, errors apart, the later is reached whenever the earlier is.
  uint32_t level = 0;
  bool is_once = true;          // Whether it is reached at most once in a run.
  bool is_drained = true;       // Whether all of its outputs are taken.
  bool wants_value = false;     // Whether they must be plain.
  std::optional<Bound> demand;  // How many of them are taken at most.
  int32_t depth = JQ_NONE;      // If they are only printed: how deep in a result.
  bool is_result = false;
};

// The place of a child of the container that is made at `whole`, given what else is known of it.
inline Place place_within(const Place& whole, Place child) {
  child.wants_value = whole.wants_value;
  child.depth = whole.depth == JQ_NONE ? JQ_NONE : whole.depth + 1;
  return child;
}

inline bool is_each(Term* step) { return as<ast::Each>(step) && as<ast::Identity>(as<ast::Each>(step)->target); }

inline bool is_keys(const Term* step) { return calls(step, JQ_OP_keys) || calls(step, JQ_OP_keys_unsorted); }

// The key that a step such as `.a` looks up in its input, or null.
const jq_value* constant_key(Term* step);

// Whether `term` has one output, raises no error, and makes no use of its input.
bool is_inert(Term* term);

// Whether `step` gives the same for a handle as for any other array.
bool sees_only_kind(Term* step);

bool tests_emptiness(Term* step);  // As `. == []` does.
bool splits_lines(Term* step);

class Planner {
 public:
  Planner(const ast::Program& source, Plan& plan) : source_(source), plan_(plan), terms_(*plan.terms) {}

  void run();

 private:
  // The steps that are left, with the next one first, and those that have been planned.
  struct Walk {
    std::deque<Term*> rest;
    Steps done;
    Shape shape;  // Of the outputs of `done`.
    Place place;  // Of the last of `rest`, but for the level and `is_once`, which are of the first.

    Term* take() {
      Term* step = rest.front();
      rest.pop_front();
      return step;
    }
  };

  // What only the planner knows of an operator.
  struct Node {
    Term* term = nullptr;                     // What it runs on each row, if anything.
    OperatorId key = JQ_NONE;                 // The Key whose value it is fed.
    const ast::Variable* variable = nullptr;  // For a Key: that value.
    std::string spelling;                     // Of the term of a Key or Map, if that says all about it.
    bool is_identity = false;                 // Whether that is `.`.
    Term* fold = nullptr;
    Term* for_large_row = nullptr;   // For a Stream: what feeds its Spool.
    Term* spool_or_array = nullptr;  // And the choice between reading that and an array of rows.
    std::vector<OperatorId> children;
    uint32_t position = 0;        // Of its result in a handle.
    const Term* guard = nullptr;  // It takes rows only if this holds.
    bool catches = true;          // Whether an error in `term` is held back.

    // For a Scan, Stream or Group.
    uint32_t sinks = 0;
    uint32_t level = 0;
    uint32_t visible = 0;               // It can capture the variables with lower numbers.
    const Term* started_for = nullptr;  // The step that a Scan of a relation is started just before.
    Term* site = nullptr;               // The call that passes them.
    std::vector<const ast::Variable*> captured;

    // For a Document.
    bool hides_parts = false;     // Whether an object here is used as it stands, and so must have no handles in it.
    bool refuses_arrays = false;  // Whether some use would give another result for the handle of such a container.
    bool refuses_objects = false;
    bool is_edited = false;  // Whether it is on the path of an assignment whose result is printed.
    unsigned uses = 0;       // Other than as lines.
    unsigned prints = 0;
  };

  struct Binding {
    Shape shape;
    uint32_t number = 0;
    const Term* constant = nullptr;  // A term that gives its value anywhere.
    std::optional<Bound> largest;    // If it counts up from zero.
  };

  // planner.cpp: following shapes through the syntax.
  Term* plan_root(const Term& main, const Shape& input, Place place);
  Shape plan(Term*& term, const Shape& input, const Place& place);
  void plan_operand(Term*& term, const Shape& input, const Place& place);
  Shape finish(Walk& walk);
  void flatten(Term* term, Steps& steps);
  void push_front(Walk& walk, Term* term);
  bool involves_sequence(const Term& term, const Shape& input);
  bool expand(Walk& walk);
  void split(Walk& walk, const Shape& if_handle);
  Place place_of_step(const Walk& walk) const;
  void plan_step(Walk& walk);
  std::optional<Shape> plan_structure(Term* step, const Shape& input, const Place& place);
  Shape plan_either(Term*& term, const Shape& input, Place place);
  Shape plan_object(ast::Object& object, const Shape& input, const Place& place);
  Shape plan_branches(std::span<Term** const> branches, const Shape& input, const Place& place, Term* condition);
  Term* start_of_array(Shape shape, size_t count, const Place& place);
  bool is_used_in_loop(Term* term, const ast::Variable* variable, bool is_in_loop);
  Shape plan_bind(ast::Bind& bind, const Shape& input, const Place& place);
  void plan_parts(Term* term);
  void force_variables(Term*& term);
  Place plan_fold_source(Term*& source, const ast::Patterns& patterns, const Term& fold, const Shape& input,
                         Place place);
  bool is_settled(const Term& condition);
  void declare(const ast::Patterns& patterns);
  Place uncertain(Place place);
  Place after(const Dependence& earlier, Place place);
  bool is_tracked_part(const Term* call, size_t position) const;

  // uses.cpp: what each use of a sequence becomes.
  bool plan_use(Walk& walk);

  bool plan_array_use(Walk& walk);
  bool plan_sequence_use(Walk& walk);
  bool is_sequence_use(Term* step);
  bool plan_aggregate(Walk& walk);
  bool plan_concatenation(Walk& walk);
  bool plan_keyed(Walk& walk);
  bool plan_part(Walk& walk);
  std::optional<std::array<uint32_t, 2>> margins_of(Term* step) const;
  bool plan_middle(Walk& walk);
  bool plan_map(Walk& walk, const Steps& steps);
  std::optional<Bound> count_in(Term* term) const;
  std::optional<Bound> largest_of_range(Term* term) const;
  std::optional<Bound> position_in(Term* term) const;
  std::optional<Bound> bound_of(Term* step) const;
  void take_part(Walk& walk, Bound bound, Term* lazy_steps, const Shape& element);
  void force(Walk& walk);
  void force_sequence(Walk& walk);
  void force_members(Walk& walk);
  Term* forced(const Shape& shape, Place place);

  // generators.cpp: `inputs` and `.[]`, with the steps that follow.
  bool distribute(Walk& walk);

  bool rearrange(Walk& walk);
  bool detach_operand(Walk& walk);
  bool plan_inputs(Walk& walk);
  int32_t depth_of_subtrees(Term* step);
  Term* stream(Term* source, Steps steps, const Place& place);
  bool plan_each(Walk& walk);
  Term* rows_of(OperatorId relation);
  bool plan_fold(Walk& walk);
  bool ignores_input(Term* term);

  // documents.cpp: the parts of a huge record.
  struct Edit;
  OperatorId member_of(OperatorId document, jq_value key);
  Shape elements_of(OperatorId document);
  bool plan_document_use(Walk& walk);
  bool plan_member_keys(Walk& walk);
  void note_print(OperatorId document, int32_t depth);
  void force_document(Walk& walk);
  std::optional<Edit> as_edit(Term* step);
  Term* as_map(Term* step);
  bool plan_edits(Walk& walk);
  void settle_document(OperatorId id, bool is_hidden);
  OperatorId add_gathering(OperatorId document);
  void drop_idle_spools();
  void add_document_scans();
  void plan_large_rows(OperatorId first, int levels);

  // hoisting.cpp: the terms of a fold's body that use only the record.
  class Hoister;
  void hoist(Term* fold, uint32_t visible, bool may_be_error_rows = false);

  // operators.cpp: the tree, and the fragments that it gives.
  OperatorId add(jq_operator_kind kind, OperatorId parent, ast::Span span = {});
  OperatorId add_scan(uint32_t sources, const Place& place);
  OperatorId sink(jq_operator_kind kind, const Shape& sequence, Bound bound = {}, Term* steps = nullptr);
  std::string spelling_of(const Steps& steps, const Shape& sequence);
  OperatorId twin(jq_operator_kind kind, const Shape& sequence, const std::string& spelling) const;
  OperatorId scope_of(OperatorId rows) const;
  OperatorId scan_of(OperatorId id) const;
  bool is_nested(const Shape& sequence) const;
  Term* result_of(OperatorId id);
  Term* check_of(OperatorId id);
  Term* start_of(OperatorId scan);
  bool can_capture(FreeName name, uint32_t visible) const;
  bool can_move(const Term& term, uint32_t visible, bool has_file_name);
  bool can_run(const Term& term, const Shape& sequence, const Place& place);
  bool can_rescan(const Walk& walk) const;

  void rescan(Walk& walk, OperatorId relation = JQ_NONE);
  bool make_ready(Walk& walk, const Steps& steps, bool needs_order);
  Term* plan_rows(Steps steps, Shape& element, Place place);
  Term* fragment_of(OperatorId id);
  Term* feeding_of(OperatorId id);
  Term* extract(const Term& term, OperatorId scan);
  void add_fragments(const Term* main, OperatorId document, OperatorId first);
  void add_scan_fragments(OperatorId first, size_t root);

  const Dependence& facts(const Term& term) { return dependences_.of(term); }
  jq_operator& op(OperatorId id) { return plan_.operators[id]; }

  const ast::Program& source_;
  Plan& plan_;
  Terms& terms_;
  std::optional<Survey> survey_;
  Dependences dependences_;
  std::deque<Node> nodes_;
  std::unordered_map<const void*, Binding> bindings_;
  uint32_t variables_ = 0;
  uint32_t levels_ = 0;
  const Term* guard_ = nullptr;  // What is known before the run to hold wherever the step is reached.
  const Term* step_ = nullptr;   // The one that is being planned.
  ast::Span span_;               // Of the latest that has one.
};

}  // namespace jqj::ir
