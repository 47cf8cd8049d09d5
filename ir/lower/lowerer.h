// The state and the steps of lowering, which the files of this folder share.
//
// A term is lowered with a continuation that emits the code for whatever consumes one of its outputs. Where that code
// falls through, the term resumes; where the term's own code falls through, it is done. So backtracking is a jump.
#pragma once

#include <deque>

#include "ir/lower/builder.h"
#include "ir/lower/lower.h"
#include "ir/lower/scope.h"

namespace jqj::ir {

// The input or an output of a term. Inside `path(…)` it comes with a trail: the path so far and the value there.
struct Subject {
  ValueId value;
  ValueId path;
  ValueId destination;
  // Whether the value was just made, and so is not the destination even if it looks the same. Unset for no.
  ValueId fresh;

  bool tracked() const { return static_cast<bool>(path); }
  Subject with(ValueId other) const { return {other, path, destination}; }
  // This value with the trail of `other`.
  Subject along(const Subject& other) const { return {value, other.path, other.destination, fresh}; }
};

struct Context {
  const Scope* scope;
  const Handler* handler;
  jq_span site;  // The innermost term of the main program.

  Context in(const Scope* other) const { return {other, handler, site}; }
  Context under(const Handler& other) const { return {scope, &other, site}; }
};

// Emits the code that consumes an output. It may be run only once, unless it is `cheap`.
struct Continuation {
  template <class Emit>
    requires(!std::is_same_v<Emit, Continuation>)
  Continuation(const Emit& emit, bool cheap = false, ValueId closure = {})
      : emit(emit), cheap(cheap), closure(closure) {}

  FunctionRef<void(Subject)> emit;
  bool cheap;
  ValueId closure;  // Set if all it does is call this.
};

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
  // Lowers a term whose path does not matter.
  void evaluate(const ast::Term& term, ValueId input, const Context& context, WithValue then);
  // Evaluates `terms` from last to first, as jq does operands, into `values`.
  void evaluate_operands(std::span<ast::Term* const> terms, ValueId input, const Context& context,
                         std::span<ValueId> values, FunctionRef<void()> then);
  void yield(Next next, Subject output);
  // Gives `producer` a form of `next` that it may use in several places.
  void share(Next next, bool single, Subject input, WithNext producer);
  void join(Next next, Subject input, WithNext producer);
  // A closure that runs `next`, and takes a trail if `tracked`.
  ValueId reify(Next next, bool tracked, Subject input);
  void yielding_to(ValueId closure, WithNext producer);
  std::vector<ValueId> flatten(Subject subject);
  Subject receive(bool tracked);
  // `input`'s trail with a value that was just made.
  Subject made(Subject input, ValueId value);
  bool is_single(const ast::Term& term, const Context& context) const;
  ValueId apply(jq_primitive primitive, std::vector<ValueId> operands, const Context& context);
  const Scope* bind(const Scope* outer, const void* name, decltype(Scope::meaning) meaning);
  ValueId constant(jq_value value) { return program_.constant(value); }
  ValueId null() { return constant(jq_null()); }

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
  // `tail` is the text of the parts after these, if there are any.
  void interpolate(std::span<ast::Term* const> parts, ValueId tail, Subject input, const Context& context, Next next);
  void fill_shape(std::span<const ast::Object::Entry> entries, std::vector<ValueId>& operands, Subject input,
                  const Context& context, Next next);
  void insert_entries(std::span<const ast::Object::Entry> entries, ValueId object, Subject input,
                      const Context& context, Next next);

  // steps.cpp: terms that go into a value, and so extend a path.
  void lower(const ast::Index&, Subject input, const Context& context, Next next);
  void lower(const ast::Slice&, Subject input, const Context& context, Next next);
  void lower(const ast::Each&, Subject input, const Context& context, Next next);
  void lower_path(const ast::Term& term, ValueId input, const Context& context, WithValue then);
  void lower_getpath(const ast::Term& path, Subject input, const Context& context, Next next);
  void index(Subject container, ValueId key, bool optional, const Context& context, Next next);
  Subject step(Subject container, ValueId key, ValueId child);
  ValueId is_on_trail(Subject subject);
  void check_trail(Subject subject, jq_primitive complaint, std::vector<ValueId> operands, const Context& context);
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
  void choose(ValueId condition, FunctionRef<void()> truthy, FunctionRef<void()> falsy);

  // bindings.cpp: variables, patterns and the loops that bind them.
  using BoundBody = FunctionRef<void(Subject trail, const Context&, Next)>;
  using Matched = FunctionRef<void(Subject trail, const Scope*)>;
  void lower(const ast::VariableUse&, Subject input, const Context& context, Next next);
  void lower(const ast::Bind&, Subject input, const Context& context, Next next);
  void lower(const ast::Reduce&, Subject input, const Context& context, Next next);
  void lower(const ast::Foreach&, Subject input, const Context& context, Next next);
  void destructure(const ast::Patterns& patterns, Subject matched, const Context& context, Next next, BoundBody body);
  void try_alternatives(const ast::Patterns& patterns, Subject matched, const Context& context, ValueId body);
  void match(const ast::Pattern& pattern, Subject matched, const Scope* before, Context context, Matched then);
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
  void invoke(const Callable& callable, Subject input, std::span<const ValueId> arguments, const Context& context,
              Next next);
  bool is_inlined(const ast::Definition& definition) const;
  const Scope* scope_of(const ast::Definition& definition, const Context& context) const;
  // The arguments of a call that has its own copy of the definition, and the scope that binds those that are filters.
  std::vector<Filter> own_arguments(const ast::Definition& definition, const ast::Call& call, const Context& context);
  const Scope* bind_filters(const ast::Definition& definition, std::span<const Filter> arguments,
                            const Context& context);
  std::vector<Filter> passed_arguments(const ast::Definition& definition, const ast::Call& call, const Family& family,
                                       const Context& context);
  void evaluate_values(const ast::Definition& definition, std::span<const Filter> arguments, ValueId input,
                       const Context& context, std::vector<ValueId>& values, FunctionRef<void()> then);
  const Scope* bind_values(const ast::Definition& definition, std::span<const ValueId> values, const Scope* scope);
  void inline_call(const ast::Definition& definition, const ast::Call& call, ValueId input, const Context& context,
                   WithScope body);
  Family& shared_family(const ast::Definition& definition, const Context& context);
  Callable member(const ast::Definition& definition, Family& family, bool tracked);
  Callable outline(const ast::Term& argument, bool single, bool tracked, const Context& context);
  void lower_body(const ast::Term& body, const Callable& callable, Subject input, const Scope* scope, jq_span site);

  // assignments.cpp and fused_update.cpp
  // Where an update goes on. `changed` and `unchanged` take the value.
  struct Outcomes {
    BlockId changed;
    BlockId unchanged;
    BlockId deleted;
  };
  // Emits the code that decides what becomes of a value. It is run only once, and does not fall through.
  using Change = FunctionRef<void(ValueId, const Outcomes&)>;
  void lower(const ast::Assign&, Subject input, const Context& context, Next next);
  ValueId modify(const ast::Assign& assign, ValueId input, const Context& context, Change change);
  ValueId modify_each_path(const ast::Assign& assign, ValueId input, const Context& context, Change change);
  bool can_fuse(const ast::Term& path, const Context& context);
  void update(const ast::Term& path, ValueId value, Context context, const Outcomes& outcomes, Change change);
  void update_call(const ast::Call& call, ValueId value, const Context& context, const Outcomes& outcomes,
                   Change change);
  void update_child(ValueId container, ValueId key, bool optional, const Context& context, const Outcomes& outcomes,
                    Change change);
  void update_children(ValueId container, bool optional, const Context& context, const Outcomes& outcomes,
                       Change change);
  void evaluate_once(const ast::Term& term, ValueId input, const Context& context, WithValue then);
  Outcomes new_outcomes();

  LoweringOptions options_;
  Survey survey_;
  Program program_;
  Builder build_{program_};
  std::deque<Scope> scopes_;
  Definitions top_level_;
  uint32_t open_definitions_ = 0;
};

// The branch that can have outputs when the other is `empty`, as in `select`. Otherwise null.
const ast::Term* only_branch(const ast::If& branch);

inline jq_span site_of(const ast::Term& term, jq_span enclosing) {
  return term.span.source == 0 ? jq_span{term.span.begin, term.span.end} : enclosing;
}

}  // namespace jqj::ir
