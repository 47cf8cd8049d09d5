// Lowering the terms that compute a value.
#include <algorithm>

#include "ir/lower/lowerer.h"
#include "runtime/core/value/object.h"

namespace jqj::ir {
namespace {

// Analysis takes time for each value at each block where it is live, so a larger object or string is built in steps.
constexpr size_t kMostLiveParts = 64;

// An object with the keys of `object`, which the caller owns, if those are distinct constants and few enough values are
// computed. Otherwise null.
jq_value shape_of(const ast::Object& object) {
  jq_value shape = jq_object_with_capacity(object.entries.size());
  size_t computed = 0;
  for (const auto& [key, value] : object.entries) {
    const auto* literal = std::get_if<ast::Literal>(&key->node);
    if (!value || !literal || !jq_is(literal->value, JQ_STRING)) break;
    const auto& node = value->node;
    computed += !std::holds_alternative<ast::Literal>(node) && !std::holds_alternative<ast::Object>(node) &&
                !std::holds_alternative<ast::Collect>(node);
    shape = jq_object_set(shape, literal->value, jq_null());
  }
  if (jq_size(shape) > 0 && jq_size(shape) == object.entries.size() && computed <= kMostLiveParts) return shape;
  jq_release(shape);
  return jq_null();
}

}  // namespace

void Lowerer::lower(const ast::Identity&, Subject input, const Context&, Next next) { yield(next, input); }

void Lowerer::lower(const ast::Literal& literal, Subject input, const Context&, Next next) {
  // jq tells whether a value is on the trail by identity. All nulls are one object to it, as are all trues and all
  // falses, but any other literal is a new one.
  ValueId value = constant(literal.value);
  yield(next, jq_kind_of(literal.value) <= JQ_TRUE ? input.with(value) : constructed(input, value));
}

void Lowerer::lower(const ast::Negate& negate, Subject input, const Context& context, Next next) {
  lower(*negate.operand, input, context,
        [&](Subject operand) { yield(next, operand.with(apply(JQ_OP_negate, {operand.value}, context))); });
}

void Lowerer::lower(const ast::Binary& binary, Subject input, const Context& context, Next next) {
  // jq evaluates the right operand first.
  evaluate(*binary.right, input.value, context, [&](ValueId right) {
    evaluate(*binary.left, input.value, context,
             [&](ValueId left) { yield(next, input.with(operate(binary.op, left, right, context))); });
  });
}

ValueId Lowerer::operate(ast::Operator op, ValueId left, ValueId right, const Context& context) {
  using enum ast::Operator;
  auto with = [&](jq_primitive primitive) { return apply(primitive, {left, right}, context); };
  switch (op) {
    case Add: return with(JQ_OP_plus);
    case Subtract: return with(JQ_OP_minus);
    case Multiply: return with(JQ_OP_times);
    case Divide: return with(JQ_OP_divide);
    case Modulo: return with(JQ_OP_modulo);
    case Equal: return with(JQ_OP_equal);
    case Less: return with(JQ_OP_less);
    case Greater: return with(JQ_OP_greater);
    case NotEqual: return build_.apply(JQ_OP_not, {with(JQ_OP_equal)});
    case LessEqual: return build_.apply(JQ_OP_not, {with(JQ_OP_greater)});
    case GreaterEqual: return build_.apply(JQ_OP_not, {with(JQ_OP_less)});
  }
  __builtin_unreachable();
}

void Lowerer::append(VariableId array, ValueId element) {
  build_.store(array, build_.apply(JQ_OP_push, {build_.take(array), element}));
}

void Lowerer::lower(const ast::Collect& collect, Subject input, const Context& context, Next next) {
  VariableId array = build_.variable(constant(jq_empty_array()));
  auto gather = [&](Subject element) { append(array, element.value); };
  lower(*collect.body, input, context, {gather, true});
  yield(next, constructed(input, build_.take(array)));
}

void Lowerer::lower(const ast::Object& object, Subject input, const Context& context, Next next) {
  jq_value shape = shape_of(object);
  if (jq_is(shape, JQ_NULL)) return insert_entries(object.entries, constant(jq_empty_object()), input, context, next);
  std::vector<ValueId> operands = {constant(shape)};
  fill_shape(object.entries, operands, input, context, next);
}

void Lowerer::fill_shape(std::span<const ast::Object::Entry> entries, std::vector<ValueId>& operands, Subject input,
                         const Context& context, Next next) {
  if (entries.empty()) return yield(next, constructed(input, build_.apply(JQ_OP_make_object, operands)));
  evaluate(*entries[0].value, input.value, context, [&](ValueId value) {
    operands.push_back(value);
    fill_shape(entries.subspan(1), operands, input, context, next);
  });
}

void Lowerer::insert_entries(std::span<const ast::Object::Entry> entries, ValueId object, Subject input,
                             const Context& context, Next next) {
  if (entries.empty()) return yield(next, constructed(input, object));
  evaluate(*entries[0].key, input.value, context, [&](ValueId key) {
    auto insert = [&](ValueId value) {
      insert_entries(entries.subspan(1), apply(JQ_OP_insert, {object, key, value}, context), input, context, next);
    };
    if (entries[0].value) return evaluate(*entries[0].value, input.value, context, insert);
    insert(apply(JQ_OP_index, {input.value, key}, context));
  });
}

void Lowerer::lower(const ast::Interpolation& string, Subject input, const Context& context, Next next) {
  interpolate(string.parts, {}, input, context, next);
}

void Lowerer::interpolate(std::span<ast::Term* const> parts, ValueId tail, Subject input, const Context& context,
                          Next next) {
  size_t count = std::min(parts.size(), kMostLiveParts);
  std::vector<ValueId> values(count);
  if (tail) values.push_back(tail);
  evaluate_operands(parts.last(count), input.value, context, values, [&] {
    ValueId text = build_.apply(JQ_OP_interpolate, values);
    if (count == parts.size()) return yield(next, constructed(input, text));
    interpolate(parts.first(parts.size() - count), text, input, context, next);
  });
}

}  // namespace jqj::ir
