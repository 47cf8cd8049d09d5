// Lowering the terms that go into a value, and so extend a path.
#include "ir/lower/lowerer.h"
#include "runtime/core/value/array.h"
#include "runtime/core/value/number.h"

namespace jqj::ir {

ValueId Lowerer::is_on_trail(Subject subject) { return build_.apply(JQ_OP_on_trail, as_arguments(subject)); }

void Lowerer::check_trail(Subject subject, jq_primitive raise, std::vector<ValueId> operands, const Context& context) {
  // Straight after a step the two are one value of the IR, so no test is needed.
  if (!subject.tracked() || (subject.value == subject.destination && !subject.fresh)) return;
  build_.when(build_.apply(JQ_OP_not, {is_on_trail(subject)}), [&] { apply(raise, std::move(operands), context); });
}

Subject Lowerer::step(Subject container, ValueId key, ValueId child) {
  return {child, build_.apply(JQ_OP_trail_push, {container.path, key}), child};
}

void Lowerer::unless_absent(ValueId value, FunctionRef<void()> then) {
  build_.when(build_.apply(JQ_OP_not, {build_.apply(JQ_OP_is_absent, {value})}), then);
}

void Lowerer::index(Subject container, ValueId key, bool optional, const Context& context, Next next) {
  check_trail(container, JQ_OP_invalid_path_index, {container.value, key}, context);
  ValueId child = apply(optional ? JQ_OP_try_index : JQ_OP_index, {container.value, key}, context);
  auto go_on = [&] { yield(next, container.tracked() ? step(container, key, child) : Subject{child}); };
  optional ? unless_absent(child, go_on) : go_on();
}

void Lowerer::lower(const ast::Index& term, Subject input, const Context& context, Next next) {
  evaluate(*term.key, input.value, context, [&](ValueId key) {
    lower(*term.target, input, context,
          [&](Subject container) { index(container, key, term.optional, context, next); });
  });
}

void Lowerer::lower(const ast::Slice& slice, Subject input, const Context& context, Next next) {
  evaluate(*slice.from, input.value, context, [&](ValueId from) {
    evaluate(*slice.to, input.value, context, [&](ValueId to) {
      lower(*slice.target, input, context, [&](Subject whole) {
        if (whole.tracked() || slice.optional) {
          return index(whole, build_.apply(JQ_OP_slice_key, {from, to}), slice.optional, context, next);
        }
        yield(next, {apply(JQ_OP_slice, {whole.value, from, to}, context)});
      });
    });
  });
}

void Lowerer::count_up(ValueId count, WithValue body) {
  BlockId loop = build_.block(1, JQ_T_DOUBLE);
  BlockId done = build_.block();
  ValueId position = build_.parameter_of(loop);
  build_.fall_into(loop, {constant(jq_number(0))});
  build_.require(build_.apply(JQ_OP_less_doubles, {position, count}), done);
  build_.repeat([&] { body(position); });
  build_.jump(loop, {build_.apply(JQ_OP_plus_numbers, {position, constant(jq_number(1))})});
  build_.enter(done);
}

void Lowerer::lower(const ast::Each& each, Subject input, const Context& context, Next next) {
  lower(*each.target, input, context, [&](Subject container) {
    check_trail(container, JQ_OP_invalid_path_iteration, {container.value}, context);
    auto iterate = [&] {
      count_up(apply(JQ_OP_child_count, {container.value}, context), [&](ValueId position) {
        ValueId child = build_.apply(JQ_OP_child_at, {container.value, position});
        spend_step(context);
        if (!container.tracked()) return yield(next, {child});
        yield(next, step(container, build_.apply(JQ_OP_key_at, {container.value, position}), child));
      });
    };
    each.optional ? build_.when(build_.apply(JQ_OP_is_iterable, {container.value}), iterate) : iterate();
  });
}

void Lowerer::lower_path(const ast::Term& term, ValueId input, const Context& context, WithValue then) {
  lower(term, {input, constant(jq_empty_array()), input}, context, [&](Subject found) {
    check_trail(found, JQ_OP_invalid_path_result, {found.value}, context);
    if (build_.reachable()) then(found.path);
  });
}

void Lowerer::lower_getpath(const ast::Term& path, Subject input, const Context& context, Next next) {
  evaluate(path, input.value, context, [&](ValueId keys) {
    ValueId found = apply(JQ_OP_getpath, {input.value, keys}, context);
    if (!input.tracked()) return yield(next, {found});

    // Unlike a step, `getpath` off the trail is no error yet: its result just stays off the trail.
    join(next, input, [&](Next joined) {
      choose(
          is_on_trail(input),
          [&] { yield(joined, {found, build_.apply(JQ_OP_trail_extend, {input.path, keys}), found}); },
          [&] { yield(joined, input.with(found)); });
    });
  });
}

}  // namespace jqj::ir
