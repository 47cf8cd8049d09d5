// Fusing an assignment into one descent that changes the input in place.
//
// That gives jq's result when no path of the left side leads into another and each is found once: then whatever the
// descent looks at is still as it was in the input. Steps, filters and pipes of them are like that. Commas are not.
#include "ir/lower/lowerer.h"
#include "runtime/core/value/array.h"

namespace jqj::ir {

// The cases are those of `update`. Keys and conditions must be single, or two paths could meet.
bool Lowerer::can_fuse(const ast::Term& path, const Context& context) {
  auto single = [&](const ast::Term* term) { return is_single(*term, context); };
  const ast::Node& node = path.node;
  if (const auto* index = std::get_if<ast::Index>(&node))
    return single(index->key) && can_fuse(*index->target, context);
  if (const auto* slice = std::get_if<ast::Slice>(&node))
    return single(slice->from) && single(slice->to) && can_fuse(*slice->target, context);
  if (const auto* each = std::get_if<ast::Each>(&node)) return can_fuse(*each->target, context);
  if (const auto* pipe = std::get_if<ast::Pipe>(&node)) {
    return can_fuse(*pipe->left, context) && can_fuse(*pipe->right, context);
  }
  if (const auto* branch = std::get_if<ast::If>(&node)) {
    return single(branch->condition) && only_branch(*branch) && can_fuse(*only_branch(*branch), context);
  }

  const auto* call = std::get_if<ast::Call>(&node);
  if (!call) return std::holds_alternative<ast::Identity>(node);
  if (const ast::Parameter* parameter = as_parameter(path)) {
    const auto* argument = std::get_if<Substitute>(&context.scope->filter(parameter));
    return argument && can_fuse(*argument->term, context.in(argument->scope));
  }

  // An inlined definition, such as `select`, is judged by its body with these arguments.
  const auto* target = std::get_if<const ast::Definition*>(&call->target);
  if (!target || !is_inlined(**target)) return false;
  std::vector<Filter> arguments;
  for (size_t i = 0; i < call->arguments.size(); i++) {
    const ast::Term* argument = call->arguments[i];
    if ((*target)->parameters[i].variable && !single(argument)) return false;
    // An argument that is too large to substitute becomes a closure, through which nothing can be fused.
    arguments.push_back(survey_.can_substitute(**target, i, *argument) ? Filter{Substitute{argument, context.scope}}
                                                                       : Filter{Callable{}});
  }
  return can_fuse(*(*target)->body, context.in(bind_filters(**target, arguments, context)));
}

void Lowerer::update(const ast::Term& path, ValueId value, Context context, const Outcomes& outcomes, Change change) {
  context.site = site_of(path, context.site);
  // `through` descends along one part of the path. `at_key` descends to the target of an index or slice, and then to
  // `key`.
  auto through = [&](const ast::Term* step, Change then) { update(*step, value, context, outcomes, then); };
  auto at_key = [&](const auto& step, ValueId key) {
    through(step.target, [&](ValueId container, const Outcomes& inner) {
      update_child(container, key, step.optional, context, inner, change);
    });
  };

  const ast::Node& node = path.node;
  if (const auto* index = std::get_if<ast::Index>(&node)) {
    evaluate_once(*index->key, value, context, [&](ValueId key) { at_key(*index, key); });
  } else if (const auto* slice = std::get_if<ast::Slice>(&node)) {
    evaluate_once(*slice->from, value, context, [&](ValueId from) {
      evaluate_once(*slice->to, value, context,
                    [&](ValueId to) { at_key(*slice, build_.apply(JQ_OP_slice_key, {from, to})); });
    });
  } else if (const auto* each = std::get_if<ast::Each>(&node)) {
    through(each->target, [&](ValueId container, const Outcomes& inner) {
      update_children(container, each->optional, context, inner, change);
    });
  } else if (const auto* pipe = std::get_if<ast::Pipe>(&node)) {
    through(pipe->left,
            [&](ValueId part, const Outcomes& inner) { update(*pipe->right, part, context, inner, change); });
  } else if (const auto* branch = std::get_if<ast::If>(&node)) {
    evaluate_once(*branch->condition, value, context, [&](ValueId condition) {
      if (only_branch(*branch) != branch->then) condition = build_.apply(JQ_OP_not, {condition});
      build_.when(condition, [&] { through(only_branch(*branch), change); });
    });
  } else if (const auto* call = std::get_if<ast::Call>(&node)) {
    update_call(*call, value, context, outcomes, change);
  } else {
    change(value, outcomes);
  }
  // Control gets here only if the left side had no path, as after a `select` that fails.
  build_.jump(outcomes.unchanged, {value});
}

void Lowerer::evaluate_once(const ast::Term& term, ValueId input, const Context& context, WithValue then) {
  join([&](Subject output) { then(output.value); }, {input}, [&](Next next) { lower(term, {input}, context, next); });
}

void Lowerer::update_call(const ast::Call& call, ValueId value, const Context& context, const Outcomes& outcomes,
                          Change change) {
  if (const auto* parameter = std::get_if<const ast::Parameter*>(&call.target)) {
    const auto& argument = std::get<Substitute>(context.scope->filter(*parameter));
    return update(*argument.term, value, {argument.scope, context.handler, argument.site}, outcomes, change);
  }
  const ast::Definition& definition = *std::get<const ast::Definition*>(call.target);
  inline_call(definition, call, value, context,
              [&](const Scope* scope) { update(*definition.body, value, context.in(scope), outcomes, change); });
}

// Takes the child at `key` out, changes it, and puts back what the outcome calls for.
void Lowerer::update_child(ValueId container, ValueId key, bool optional, const Context& context,
                           const Outcomes& outcomes, Change change) {
  if (optional) {
    build_.when(build_.apply(JQ_OP_is_absent, {build_.apply(JQ_OP_try_index, {container, key})}),
                [&] { build_.jump(outcomes.unchanged, {container}); });
  }

  Outcomes inner = new_outcomes();
  container = build_.apply(JQ_OP_own, {container});
  change(apply(JQ_OP_take, {container, key}, context), inner);

  build_.enter(inner.changed);
  build_.jump(outcomes.changed, {apply(JQ_OP_put, {container, key, build_.parameter_of(inner.changed)}, context)});
  build_.enter(inner.unchanged);
  build_.jump(outcomes.unchanged,
              {build_.apply(JQ_OP_put_back, {container, key, build_.parameter_of(inner.unchanged)})});
  build_.enter(inner.deleted);
  // Deleting from null must not create the keys that lead to it. Nothing else that is falsy can be indexed.
  build_.when(container, [&] { build_.jump(outcomes.changed, {apply(JQ_OP_remove, {container, key}, context)}); });
  build_.jump(outcomes.unchanged, {container});
}

// The same for every child. Deletions wait until the end, so that they shift no position.
void Lowerer::update_children(ValueId container, bool optional, const Context& context, const Outcomes& outcomes,
                              Change change) {
  if (optional) {
    build_.when(build_.apply(JQ_OP_not, {build_.apply(JQ_OP_is_iterable, {container})}),
                [&] { build_.jump(outcomes.unchanged, {container}); });
  }

  ValueId count = apply(JQ_OP_child_count, {container}, context);
  VariableId state = build_.variable(build_.apply(JQ_OP_unshare, {container}));
  VariableId to_delete = build_.variable(constant(jq_empty_array()));
  VariableId any_changed = build_.variable(constant(jq_bool(false)));
  count_up(count, [&](ValueId position) {
    Outcomes inner = new_outcomes();
    ValueId whole = build_.take(state);
    change(build_.apply(JQ_OP_take_at, {whole, position}), inner);

    // The outcomes fall into each other: a deleted child is changed to null for now, and every child is put back.
    build_.enter(inner.deleted);
    append(to_delete, build_.apply(JQ_OP_key_at, {whole, position}));
    build_.fall_into(inner.changed, {null()});
    build_.store(any_changed, constant(jq_bool(true)));
    build_.fall_into(inner.unchanged, {build_.parameter_of(inner.changed)});
    build_.store(state, build_.apply(JQ_OP_put_at, {whole, position, build_.parameter_of(inner.unchanged)}));
  });

  ValueId result = apply(JQ_OP_remove_all, {build_.take(state), build_.take(to_delete)}, context);
  choose(
      build_.take(any_changed), [&] { build_.jump(outcomes.changed, {result}); },
      [&] { build_.jump(outcomes.unchanged, {result}); });
}

}  // namespace jqj::ir
