// Lowering variables, patterns and the loops that bind them.
#include "ir/lower/lowerer.h"

namespace jqj::ir {
namespace {

// The binding of `variable` among those that `scope` adds to `before`, or null.
const Scope* find_since(const Scope* scope, const Scope* before, const ast::Variable* variable) {
  while (scope != before && scope->name != variable) scope = scope->outer;
  return scope == before ? nullptr : scope;
}

}  // namespace

void Lowerer::lower(const ast::VariableUse& use, Subject input, const Context& context, Next next) {
  if (!use.variable) return yield(next, input.with(program_.global(use.name)));
  // A key in a pattern can name a variable that the pattern has yet to bind.
  const Scope* binding = context.scope->find(use.variable);
  yield(next, input.with(binding ? std::get<ValueId>(binding->meaning) : null()));
}

void Lowerer::lower(const ast::Bind& term, Subject input, const Context& context, Next next) {
  evaluate(*term.source, input.value, context, [&](ValueId source) {
    destructure(term.patterns, input.with(source), context, next,
                [&](Subject trail, const Context& inside, Next consumer) {
                  lower(*term.body, input.along(trail), inside, consumer);
                });
  });
}

// The state is taken out of its variable for the update, so that it is not shared. As in jq, that leaves null behind
// if the update has no output.
void Lowerer::lower(const ast::Reduce& reduce, Subject input, const Context& context, Next next) {
  lower(*reduce.initial, input, context, [&](Subject initial) {
    VariableId state = build_.variable(initial.value);
    auto keep = [&](Subject updated) { build_.store(state, updated.value); };
    lower(*reduce.source, input.along(initial), context, [&](Subject item) {
      destructure(reduce.patterns, item, context, {keep, true},
                  [&](Subject trail, const Context& inside, Next consumer) {
                    lower(*reduce.update, trail.with(build_.take(state)), inside, consumer);
                  });
    });
    yield(next, initial.with(build_.take(state)));
  });
}

void Lowerer::lower(const ast::Foreach& foreach, Subject input, const Context& context, Next next) {
  lower(*foreach.initial, input, context, [&](Subject initial) {
    VariableId state = build_.variable(initial.value);
    lower(*foreach.source, input.along(initial), context, [&](Subject item) {
      destructure(foreach.patterns, item, context, next, [&](Subject trail, const Context& inside, Next consumer) {
        lower(*foreach.update, trail.with(build_.take(state)), inside, [&](Subject updated) {
          build_.store(state, updated.value);
          lower(*foreach.extract, updated, inside, consumer);
        });
      });
    });
  });
}

// With `?//`, jq tries the next pattern after an error in the body, and even after one in whatever consumes the body's
// outputs. A consumer's error normally jumps straight to its handler. Here the consumer and the loop over the patterns
// are pinned as functions, so that the error must unwind through the loop, which intercepts it.
void Lowerer::destructure(const ast::Patterns& patterns, Subject matched, const Context& context, Next next,
                          BoundBody body) {
  if (patterns.alternatives.size() == 1) {
    return match(*patterns.alternatives[0], matched, context.scope, context,
                 [&](Subject trail, const Scope* scope) { body(trail, context.in(scope), next); });
  }

  // A new closure, even if `next` has one, since this one is pinned.
  ValueId consumer = reify(next.emit, matched.tracked(), matched);
  FunctionId bound = program_.add_function("", build_.function());
  FunctionId loop = program_.add_function("", build_.function());
  program_.functions[program_.values[consumer].function].pinned = program_.functions[loop].pinned = true;

  // The body is lowered once, as a function of the variables of all the patterns.
  build_.define(bound, [&] {
    Subject trail = add_subject_parameters(matched.tracked());
    const Scope* scope = context.scope;
    for (const ast::Variable* variable : patterns.variables) scope = bind(scope, variable, build_.parameter());
    Handler handler = {build_.failure()};
    yielding_to(consumer, [&](Next inner) { body(trail, context.in(scope).under(handler), inner); });
  });

  build_.define(loop, [&] {
    try_alternatives(patterns, add_subject_parameters(matched.tracked()), context, program_.functions[bound].reference);
  });
  build_.call_generator(program_.functions[loop].reference, as_arguments(matched), context.handler->block);
}

void Lowerer::try_alternatives(const ast::Patterns& patterns, Subject matched, const Context& context, ValueId body) {
  BlockId done = build_.block();
  for (const ast::Pattern* const& pattern : patterns.alternatives) {
    bool last = &pattern == &patterns.alternatives.back();
    Handler handler = {last ? build_.failure() : build_.block()};
    match(*pattern, matched, context.scope, context.under(handler), [&](Subject trail, const Scope* scope) {
      // A variable that only other patterns have is null.
      std::vector<ValueId> arguments = as_arguments(trail);
      for (const ast::Variable* variable : patterns.variables) {
        const Scope* binding = find_since(scope, context.scope, variable);
        arguments.push_back(binding ? std::get<ValueId>(binding->meaning) : null());
      }
      build_.call_generator(body, arguments, handler.block);
    });
    build_.jump(done);
    if (last) break;

    // Drop the error, and go on to the next pattern.
    build_.enter(handler.block);
    build_.apply(JQ_OP_intercept, {null()}, build_.failure());
  }
  build_.enter(done);
}

// If a pattern names a variable twice, the first to be matched wins.
void Lowerer::match(const ast::Pattern& pattern, Subject matched, const Scope* before, Context context, Matched then) {
  if (pattern.variable && !find_since(context.scope, before, pattern.variable)) {
    context.scope = bind(context.scope, pattern.variable, matched.value);
  }
  match_parts(pattern, 0, matched, before, context, then);
}

void Lowerer::match_parts(const ast::Pattern& pattern, size_t done, Subject matched, const Scope* before,
                          const Context& context, Matched then) {
  if (done == pattern.parts.size()) return then(matched, context.scope);
  // jq matches an array from its last element.
  const ast::Pattern::Part& part = pattern.parts[pattern.is_array ? pattern.parts.size() - 1 - done : done];
  evaluate(*part.key, matched.value, context, [&](ValueId key) {
    index(matched, key, false, context, [&](Subject child) {
      Regions& regions = build_.regions();
      regions.widen(child.value, std::max(regions.of(matched.value), regions.of(key)));
      match(*part.pattern, child, before, context, [&](Subject trail, const Scope* scope) {
        match_parts(pattern, done + 1, matched.along(trail), before, context.in(scope), then);
      });
    });
  });
}

}  // namespace jqj::ir
