// The state and the steps of lowering, which the files of this folder share.
//
// A term is lowered with a continuation that emits the code for whatever consumes one of its outputs. Where that code
// falls through, the term resumes; where the term's own code falls through, it is done. So backtracking is a jump.
// `empty` emits nothing. An instruction that can raise names the block that handles the error, so `try` catches what
// its body raises, and never what its consumer does.
#pragma once

#include <deque>

#include "ir/analysis/dependences.h"
#include "ir/lower/builder.h"
#include "ir/lower/lower.h"
#include "ir/lower/scope.h"

namespace jqj::ir {

// The input or an output of a term.
//
// Inside `path(…)` and on the left of an assignment it is *tracked*: it comes with a *trail*, which is the path so far
// and the value at the end of that path. A step such as `.a` is valid only while `value` is still that value, or is *on
// the trail*.
struct Subject {
  ValueId value;
  ValueId path;  // Unset unless tracked. Null at run time when tracked code runs for a caller that wants no paths.
  ValueId destination;  // The value at `path`.
  // A boolean: whether `value` was just constructed, and so is off the trail even if it equals `destination`. Unset for
  // false.
  ValueId fresh;

  bool tracked() const { return static_cast<bool>(path); }
  // Another value with this trail.
  Subject with(ValueId other) const { return {other, path, destination}; }
  // This value with the trail of `other`.
  Subject along(const Subject& other) const { return {value, other.path, other.destination, fresh}; }
};

// What a term inherits from the terms around it. The pointers are borrowed from callers up the C++ stack.
struct Context {
  const Scope* scope;
  const Handler* handler;
  jq_span site;  // The innermost term of the main program, which errors are blamed on.

  Context in(const Scope* other) const { return {other, handler, site}; }
  Context under(const Handler& other) const { return {scope, &other, site}; }
};

// Emits the code that consumes an output. It borrows its callable, so it must not outlive the call that it is given to.
//
// Each run emits another copy of the consumer, so a term may run it only once, unless it is `repeatable`. A term that
// yields in several places goes through Lowerer::share.
struct Continuation {
  template <class Emit>
    requires(!std::is_same_v<Emit, Continuation>)
  Continuation(const Emit& emit, bool repeatable = false, ValueId closure = {})
      : emit(emit), repeatable(repeatable), closure(closure) {}

  FunctionRef<void(Subject)> emit;
  bool repeatable;  // Whether its code is so small that it may be copied.
  ValueId closure;  // Set if all that it emits is a call of this closure, which can then be passed on as it is.
};

// Lowers one program. Every `lower` emits the code of a term at the builder's place: for each output it runs `next`,
// and it leaves the builder where the term has no more.
//
// Callbacks run at compile time, to emit code. One that is never reached is never run.
class Lowerer {
 public:
  Lowerer(const ast::Program& source, LoweringOptions options);
  Program run(const ast::Term& main) &&;

 private:
  using Next = const Continuation&;
  using WithNext = FunctionRef<void(Next)>;
  using WithValue = FunctionRef<void(ValueId)>;

  // lowerer.cpp: continuations.
  void lower(const ast::Term& term, Subject input, Context context, Next next);
  // The same, for a term that is to be evaluated here whether or not it is invariant.
  void lower_in_place(const ast::Term& term, Subject input, const Context& context, Next next);
  // Lowers a term whose path does not matter.
  void evaluate(const ast::Term& term, ValueId input, const Context& context, WithValue then);
  // Evaluates `terms` from last to first, as jq does operands, into `values`.
  void evaluate_operands(std::span<ast::Term* const> terms, ValueId input, const Context& context,
                         std::span<ValueId> values, FunctionRef<void()> then);
  // Emits the consumer for one output, unless this place is unreachable.
  void yield(Next next, Subject output);
  // Gives `producer` a form of `next` that it may run in several places. `single` says that it has at most one output:
  // the places then jump to one block. Otherwise the consumer becomes a closure, unless it is repeatable.
  void share(Next next, bool single, Subject input, WithNext producer);
  // The same for a producer that is never resumed: its first output jumps to one block, which runs `next`.
  void join(Next next, Subject input, WithNext producer);
  // A closure that runs `next`. It takes a trail if `tracked`; where that differs from `input`, outputs get the trail
  // of `input`.
  ValueId reify(Next next, bool tracked, Subject input);
  // Gives `producer` a continuation that calls `closure`.
  void yielding_to(ValueId closure, WithNext producer);
  // How a subject crosses a call or a jump: as one value, or as four if it is tracked.
  std::vector<ValueId> as_arguments(Subject subject);
  Subject add_subject_parameters(bool tracked);
  // A value that was just constructed, with the trail of `input`. It is never on that trail.
  Subject constructed(Subject input, ValueId value);
  // Whether `term` has at most one output here, and does nothing after it.
  bool is_single(const ast::Term& term, const Context& context) const;
  // Emits a primitive whose error goes to the context's handler.
  ValueId apply(jq_primitive primitive, std::vector<ValueId> operands, const Context& context);
  // Emits the charge for a turn of a loop or a recursive call, in a program that has a budget.
  void spend_step(const Context& context);

  // A scope that adds one binding to `outer`. It lasts as long as the Lowerer.
  const Scope* bind(const Scope* outer, const void* name, decltype(Scope::meaning) meaning);
  ValueId constant(jq_value value) { return program_.constant(value); }
  ValueId null() { return constant(jq_null()); }

  // invariants.cpp: terms that would give the same again.
  // What the outputs of a term are a function of, in one place.
  struct Origin {
    RegionId region = Regions::kConstants;  // The innermost of those of the values that it uses.
    Cost cost = Cost::Constant;
    bool is_pure = true;
    bool parses = false;
  };
  Origin origin_of(const ast::Term& term, ValueId input, const Scope* scope);
  // `input` is unset if it is already accounted for. Gives up when `budget` is spent.
  void add_origin(const ast::Term& term, ValueId input, const Scope* scope, Origin& origin, int& budget);
  // Lowers the term and returns true, if it is invariant in the current region.
  bool lower_if_invariant(const ast::Term& term, Subject input, const Context& context, Next next);
  // These run `found` with the kept value if there is one, and otherwise evaluate the term.
  void keep_in_variable(const ast::Term& term, Origin origin, ValueId input, const Context& context, Next found);
  void keep_in_cell(const ast::Term& term, ValueId input, const Context& context, Next found);
  void evaluate_for(RegionId region, const ast::Term& term, ValueId input, const Context& context, WithValue then);

  // values.cpp: terms that compute a value.
  void lower(const ast::Identity&, Subject input, const Context& context, Next next);
  void lower(const ast::Literal&, Subject input, const Context& context, Next next);
  void lower(const ast::Negate&, Subject input, const Context& context, Next next);
  void lower(const ast::Binary&, Subject input, const Context& context, Next next);
  void lower(const ast::Collect&, Subject input, const Context& context, Next next);
  void lower(const ast::Object&, Subject input, const Context& context, Next next);
  void lower(const ast::Interpolation&, Subject input, const Context& context, Next next);
  ValueId operate(ast::Operator op, ValueId left, ValueId right, const Context& context);
  void append(VariableId array, ValueId element);
  // Builds a string from its last part to its first. `tail` is the text of the parts after these, if there are any.
  void interpolate(std::span<ast::Term* const> parts, ValueId tail, Subject input, const Context& context, Next next);
  // For an object with distinct constant keys: evaluates each value into `operands`, then builds it in one step.
  void fill_shape(std::span<const ast::Object::Entry> entries, std::vector<ValueId>& operands, Subject input,
                  const Context& context, Next next);
  // For any other object: adds the entries to `object` one at a time.
  void insert_entries(std::span<const ast::Object::Entry> entries, ValueId object, Subject input,
                      const Context& context, Next next);

  // steps.cpp: terms that go into a value, and so extend a path.
  void lower(const ast::Index&, Subject input, const Context& context, Next next);
  void lower(const ast::Slice&, Subject input, const Context& context, Next next);
  void lower(const ast::Each&, Subject input, const Context& context, Next next);
  // `path(term)`: runs `then` with each path.
  void lower_path(const ast::Term& term, ValueId input, const Context& context, WithValue then);
  void lower_getpath(const ast::Term& path, Subject input, const Context& context, Next next);
  // `.[key]`, or `.[key]?` if `optional`.
  void index(Subject container, ValueId key, bool optional, const Context& context, Next next);
  // `child`, with the trail of a tracked `container` extended by `key`.
  Subject step(Subject container, ValueId key, ValueId child);
  ValueId is_on_trail(Subject subject);
  // If `subject` is tracked and off its trail, raises an invalid-path error by applying `raise` to `operands`.
  void check_trail(Subject subject, jq_primitive raise, std::vector<ValueId> operands, const Context& context);
  // Runs `body` for each number from 0 up to `count`.
  void count_up(ValueId count, WithValue body);
  void unless_absent(ValueId value, FunctionRef<void()> then);

  // control.cpp: terms that decide what runs.
  void lower(const ast::Pipe&, Subject input, const Context& context, Next next);
  void lower(const ast::Comma&, Subject input, const Context& context, Next next);
  void lower(const ast::If&, Subject input, const Context& context, Next next);
  void lower(const ast::Logical&, Subject input, const Context& context, Next next);
  void lower(const ast::Alternative&, Subject input, const Context& context, Next next);
  void lower(const ast::Try&, Subject input, const Context& context, Next next);
  void lower(const ast::Label&, Subject input, const Context& context, Next next);
  void lower(const ast::Break&, Subject input, const Context& context, Next next);
  // Emits both branches of a test, and goes on where either falls through.
  void choose(ValueId condition, FunctionRef<void()> truthy, FunctionRef<void()> falsy);

  // bindings.cpp: variables, patterns and the loops that bind them. Matching indexes, so it extends a trail.
  using BoundBody = FunctionRef<void(Subject trail, const Context&, Next)>;
  using Matched = FunctionRef<void(Subject trail, const Scope*)>;
  void lower(const ast::VariableUse&, Subject input, const Context& context, Next next);
  void lower(const ast::Bind&, Subject input, const Context& context, Next next);
  void lower(const ast::Reduce&, Subject input, const Context& context, Next next);
  void lower(const ast::Foreach&, Subject input, const Context& context, Next next);
  // Binds `patterns` to `matched` and lowers `body`, which must yield to the continuation that it is given.
  void destructure(const ast::Patterns& patterns, Subject matched, const Context& context, Next next, BoundBody body);
  // For `?//`: matches each pattern in turn, and calls the function `body` with the variables, until one raises no
  // error.
  void try_alternatives(const ast::Patterns& patterns, Subject matched, const Context& context, ValueId body);
  // Matches one pattern, and runs `then` in the scope that has its variables. `before` is the scope outside the whole
  // pattern.
  void match(const ast::Pattern& pattern, Subject matched, const Scope* before, Context context, Matched then);
  // The same for the elements or members of a pattern, after the first `done`.
  void match_parts(const ast::Pattern& pattern, size_t done, Subject matched, const Scope* before,
                   const Context& context, Matched then);

  // calls.cpp: definitions and their arguments.
  using WithScope = FunctionRef<void(const Scope*)>;
  void lower(const ast::Define&, Subject input, const Context& context, Next next);
  void lower(const ast::Call&, Subject input, const Context& context, Next next);
  void call_primitive(jq_primitive primitive, const ast::Call& call, Subject input, const Context& context, Next next);
  void call_intrinsic(ast::Intrinsic intrinsic, const ast::Call& call, Subject input, const Context& context,
                      Next next);
  void call_definition(const ast::Definition& definition, const ast::Call& call, Subject input, const Context& context,
                       Next next);
  void call_filter(const Filter& filter, Subject input, const Context& context, Next next);
  // Emits a call. `arguments` are those between the subject and the yield closure.
  void invoke(const Callable& callable, Subject input, std::span<const ValueId> arguments, const Context& context,
              Next next);
  bool is_inlined(const ast::Definition& definition) const;
  // The scope in which `definition` was written.
  const Scope* scope_of(const ast::Definition& definition, const Context& context) const;

  // The arguments of a call that gets its own copy of the definition: substituted if small, and otherwise closures.
  std::vector<Filter> own_arguments(const ast::Definition& definition, const ast::Call& call, const Context& context);
  // The definition's scope, with its filter parameters bound to `arguments`.
  const Scope* bind_filters(const ast::Definition& definition, std::span<const Filter> arguments,
                            const Context& context);
  // The arguments of a call to an instance that other calls share. Filters become closures, unless it has them bound.
  std::vector<Filter> passed_arguments(const ast::Definition& definition, const ast::Call& call,
                                       const Instance& instance, const Context& context);
  // Evaluates the arguments of `$name` parameters into `values`, the first of them outermost.
  void evaluate_values(const ast::Definition& definition, std::span<const Filter> arguments, ValueId input,
                       const Context& context, std::vector<ValueId>& values, FunctionRef<void()> then);
  // Adds those values to `scope`.
  const Scope* bind_values(const ast::Definition& definition, std::span<const ValueId> values, const Scope* scope);
  // Binds all parameters, and runs `body` in the resulting scope.
  void inline_call(const ast::Definition& definition, const ast::Call& call, ValueId input, const Context& context,
                   WithScope body);

  // The instance for all calls that get no copy of their own.
  Instance& shared_instance(const ast::Definition& definition, const Context& context);
  // The function of `instance` for tracked or plain input, lowered on first use. A tracked one can serve for both.
  Callable function_of(const ast::Definition& definition, Instance& instance, bool tracked);
  // Makes a closure of a filter argument.
  Callable outline(const ast::Term& argument, bool single, bool tracked, const Context& context);
  // Lowers `body` as the whole of the function being defined, which returns or yields as `callable` says.
  void lower_body(const ast::Term& body, const Callable& callable, Subject input, const Scope* scope, jq_span site);

  // assignments.cpp and fused_update.cpp: `=`, `|=` and their kin.
  // The blocks where an update goes on, by what became of the value. `changed` and `unchanged` take it as a parameter.
  struct Outcomes {
    BlockId changed;
    BlockId unchanged;
    BlockId deleted;
  };
  // Emits the code that decides what becomes of an old value, and jumps to one of the outcomes. It is run only once.
  using Change = FunctionRef<void(ValueId, const Outcomes&)>;
  void lower(const ast::Assign&, Subject input, const Context& context, Next next);
  // Applies `change` at each path of the left side, and returns the whole new value.
  ValueId modify(const ast::Assign& assign, ValueId input, const Context& context, Change change);
  // The general way: lists the paths, and gets and sets each from the root.
  ValueId modify_each_path(const ast::Assign& assign, ValueId input, const Context& context, Change change);
  // As `lower_path`, but may list all the paths first, so that `input` is not in use while `then` runs.
  void for_each_path(const ast::Term& term, ValueId input, const Context& context, WithValue then);
  // Whether `update` can take `path`. Emits nothing.
  bool can_fuse(const ast::Term& path, const Context& context);
  // The fused way: descends into `value` along `path`, applies `change` at the end, and rebuilds on the way back. This
  // and the three below never fall through: they jump to one of `outcomes` with what `value` has become.
  void update(const ast::Term& path, ValueId value, Context context, const Outcomes& outcomes, Change change);
  void update_call(const ast::Call& call, ValueId value, const Context& context, const Outcomes& outcomes,
                   Change change);
  void update_child(ValueId container, ValueId key, bool optional, const Context& context, const Outcomes& outcomes,
                    Change change);
  void update_children(ValueId container, bool optional, const Context& context, const Outcomes& outcomes,
                       Change change);
  // `evaluate` for a single term. `then` stays in the current function, even if the term yields to a closure.
  void evaluate_once(const ast::Term& term, ValueId input, const Context& context, WithValue then);
  Outcomes new_outcomes();

  LoweringOptions options_;
  Survey survey_;
  Dependences dependences_;
  Program program_;
  Builder build_{program_};
  std::deque<Scope> scopes_;       // The first is the empty scope.
  Definitions top_level_;          // Those of the prelude and of modules, which see no variables.
  uint32_t open_definitions_ = 0;  // How many calls of function_of are in progress.
};

// The branch that can have outputs when the other is `empty`, as in `select`. Otherwise null.
const ast::Term* only_branch(const ast::If& branch);

// What to blame for an error in `term`: the term itself if it is in the main program, and otherwise `enclosing`.
inline jq_span site_of(const ast::Term& term, jq_span enclosing) {
  return term.span.source == 0 ? jq_span{term.span.begin, term.span.end} : enclosing;
}

}  // namespace jqj::ir
