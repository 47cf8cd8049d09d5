// Lowering the terms that decide what runs. Where one yields in several places, its continuation is already shared.
#include "ir/lower/lowerer.h"

namespace jqj::ir {

void Lowerer::lower(const ast::Pipe& pipe, Subject input, const Context& context, Next next) {
  lower(*pipe.left, input, context, [&](Subject value) { lower(*pipe.right, value, context, next); });
}

void Lowerer::lower(const ast::Comma& comma, Subject input, const Context& context, Next next) {
  for (const ast::Term* item : comma.items) lower(*item, input, context, next);
}

void Lowerer::choose(ValueId condition, FunctionRef<void()> truthy, FunctionRef<void()> falsy) {
  BlockId otherwise = build_.block();
  BlockId done = build_.block();
  build_.require(condition, otherwise);
  truthy();
  build_.jump(done);
  build_.enter(otherwise);
  falsy();
  build_.fall_into(done);
}

void Lowerer::lower(const ast::If& branch, Subject input, const Context& context, Next next) {
  evaluate(*branch.condition, input.value, context, [&](ValueId condition) {
    choose(
        condition, [&] { lower(*branch.then, input, context, next); },
        [&] { lower(*branch.otherwise, input, context, next); });
  });
}

void Lowerer::lower(const ast::Logical& logical, Subject input, const Context& context, Next next) {
  lower(*logical.left, input, context, [&](Subject left) {
    auto decided = [&] { yield(next, left.with(constant(jq_bool(!logical.is_and)))); };
    auto undecided = [&] {
      lower(*logical.right, input.along(left), context, [&](Subject right) {
        // Negating twice makes it a boolean.
        yield(next, right.with(build_.apply(JQ_OP_not, {build_.apply(JQ_OP_not, {right.value})})));
      });
    };
    logical.is_and ? choose(left.value, undecided, decided) : choose(left.value, decided, undecided);
  });
}

void Lowerer::lower(const ast::Alternative& choice, Subject input, const Context& context, Next next) {
  VariableId needs_fallback = build_.variable(constant(jq_bool(true)));
  lower(*choice.left, input, context, [&](Subject left) {
    build_.when(left.value, [&] {
      build_.store(needs_fallback, constant(jq_bool(false)));
      yield(next, left);
    });
  });
  build_.when(build_.take(needs_fallback), [&] { lower(*choice.right, input, context, next); });
}

void Lowerer::lower(const ast::Try& attempt, Subject input, const Context& context, Next next) {
  Handler handler = {build_.block()};
  BlockId done = build_.block();
  // `next` keeps the context it was made in, so its errors are not caught here.
  lower(*attempt.body, input, context.under(handler), next);
  build_.jump(done);

  build_.enter(handler.block);
  ValueId error = build_.apply(JQ_OP_catch, {null()}, context.handler->block);
  if (attempt.handler) lower(*attempt.handler, input.with(error), context, next);
  build_.fall_into(done);
}

// Only after the body is it known whether some `break` has to raise. The label's identity is made only then, by an
// instruction that is put in afterwards, at the start.
void Lowerer::lower(const ast::Label& label, Subject input, const Context& context, Next next) {
  if (!build_.reachable()) return;
  Instruction make_identity = program_.apply(JQ_OP_new_label, {null()});
  LabelState state = {{build_.block(), context.handler}, build_.block(), make_identity.result};
  BlockId start = build_.block();
  build_.fall_into(start);
  lower(*label.body, input, context.in(bind(context.scope, label.label, &state)).under(state.handler), next);
  build_.jump(state.exit);

  build_.enter(state.handler.block);
  if (state.raised) {
    std::vector<Instruction>& code = program_.blocks[start].code;
    code.insert(code.begin(), std::move(make_identity));
    build_.apply(JQ_OP_catch_label, {state.identity}, context.handler->block);
  }
  build_.jump(state.raised ? state.exit : context.handler->block);
  build_.enter(state.exit);
}

// In jq a break is an error, which a `try` can catch. If only labels lie between it and its own, nothing can see that
// error, so it is a jump.
void Lowerer::lower(const ast::Break& term, Subject, const Context& context, Next) {
  LabelState& label = *std::get<LabelState*>(context.scope->find(term.label)->meaning);
  for (const Handler* handler = context.handler; handler; handler = handler->outer) {
    if (handler == &label.handler) return build_.jump(label.exit);
  }
  label.raised = true;
  apply(JQ_OP_error, {label.identity}, context);
}

}  // namespace jqj::ir
