// Lowering assignments, as jq defines them: change the value at each path that the left side has in the input.
#include "ir/lower/lowerer.h"
#include "runtime/core/value/array.h"

namespace jqj::ir {

void Lowerer::lower(const ast::Assign& assign, Subject input, const Context& context, Next next) {
  using enum ast::Assign::Kind;
  auto finish = [&](Change change) { yield(next, input.with(modify(assign, input.value, context, change))); };

  // `|=` takes the first output of its right side, and deletes if there is none.
  if (assign.kind == Update) {
    return finish([&](ValueId old, const Outcomes& outcomes) {
      auto first = [&](Subject output) { build_.jump(outcomes.changed, {output.value}); };
      lower(*assign.value, {old}, context, {first, true});
      build_.jump(outcomes.deleted);
    });
  }

  // The others evaluate the right side on the whole input, and give one result for each of its outputs.
  evaluate(*assign.value, input.value, context, [&](ValueId operand) {
    finish([&](ValueId old, const Outcomes& outcomes) {
      if (assign.kind == Alternative) build_.when(old, [&] { build_.jump(outcomes.changed, {old}); });
      build_.jump(outcomes.changed, {assign.kind == Arithmetic ? operate(assign.op, old, operand, context) : operand});
    });
  });
}

Lowerer::Outcomes Lowerer::new_outcomes() { return {build_.block(1), build_.block(1), build_.block()}; }

ValueId Lowerer::modify(const ast::Assign& assign, ValueId input, const Context& context, Change change) {
  const ast::Term& path = *assign.path;
  if (!options_.fuse_assignments || !can_fuse(path, context)) return modify_each_path(assign, input, context, change);

  // Deleting the root leaves null.
  BlockId done = build_.block(1);
  BlockId deleted = build_.block();
  update(path, input, context, {done, done, deleted}, change);
  build_.enter(deleted);
  build_.fall_into(done, {null()});
  return build_.parameter_of(done);
}

// An input that is still needed for later paths would be copied at the first. Listing them early shows in nothing, if
// they are few and have no effects, and an error among them waits for its turn.
void Lowerer::for_each_path(const ast::Term& term, ValueId input, const Context& context, WithValue then) {
  bool may_accumulate = options_.fuse_assignments && build_.regions().current() != Regions::kFilter;
  Origin origin =
      may_accumulate && !is_single(term, context) ? origin_of(term, input, context.scope) : Origin{.is_pure = false};
  if (!origin.is_pure || origin.cost == Cost::Loop) return lower_path(term, input, context, then);

  VariableId paths = build_.variable(constant(jq_empty_array()));
  VariableId error = build_.variable(constant(jq_absent()));
  Handler handler = {build_.block()};
  BlockId listed = build_.block();
  lower_path(term, input, context.under(handler), [&](ValueId keys) { append(paths, keys); });
  build_.jump(listed);
  build_.enter(handler.block);
  build_.store(error, build_.apply(JQ_OP_catch, {null()}, context.handler->block));
  build_.fall_into(listed);

  ValueId list = build_.take(paths);
  count_up(apply(JQ_OP_child_count, {list}, context),
           [&](ValueId position) { then(build_.apply(JQ_OP_child_at, {list, position})); });
  ValueId postponed = build_.take(error);
  // With no span, the error is still blamed on its first place.
  unless_absent(postponed, [&] { build_.apply(JQ_OP_error, {postponed}, context.handler->block); });
}

// Deletions wait until the end, so that they shift no later path.
ValueId Lowerer::modify_each_path(const ast::Assign& assign, ValueId input, const Context& context, Change change) {
  // Moving the old value out lets it be changed in place. That is safe only for an operator that always puts something
  // back: after a deletion, a later path may still read it.
  bool takes = options_.fuse_assignments && assign.kind == ast::Assign::Kind::Arithmetic;
  VariableId state = build_.variable(input);
  VariableId to_delete = build_.variable(constant(jq_empty_array()));

  for_each_path(*assign.path, input, context, [&](ValueId keys) {
    Outcomes outcomes = new_outcomes();
    BlockId done = build_.block(1);
    ValueId whole = build_.take(state);
    if (takes) whole = build_.apply(JQ_OP_own, {whole});
    change(apply(takes ? JQ_OP_take_path : JQ_OP_getpath, {whole, keys}, context), outcomes);

    build_.enter(outcomes.changed);
    build_.jump(done, {apply(JQ_OP_setpath, {whole, keys, build_.parameter_of(outcomes.changed)}, context)});

    build_.enter(outcomes.deleted);
    append(to_delete, keys);
    build_.fall_into(done, {whole});
    build_.store(state, build_.parameter_of(done));
  });
  return apply(JQ_OP_delpaths, {build_.take(state), build_.take(to_delete)}, context);
}

}  // namespace jqj::ir
