#include "frontend/constants.h"

#include "runtime/core/program/error.h"
#include "runtime/core/value/object.h"
#include "runtime/library/ops/comparison.h"

namespace jqj::frontend {
namespace {

jq_value apply(ast::Operator op, jq_value left, jq_value right) {
  switch (op) {
    case ast::Operator::Add: return jq_op_plus(jq_retain(left), right);
    case ast::Operator::Subtract: return jq_op_minus(left, right);
    case ast::Operator::Multiply:
      // Repeating a string can take any amount of memory.
      return jq_is(left, jq_kind_of(right)) ? jq_op_times(jq_retain(left), right) : jq_absent();
    case ast::Operator::Divide: return jq_op_divide(left, right);
    case ast::Operator::Modulo: return jq_op_modulo(left, right);
    case ast::Operator::Equal: return jq_op_equal(left, right);
    case ast::Operator::NotEqual: return jq_op_not(jq_op_equal(left, right));
    case ast::Operator::Less: return jq_op_less(left, right);
    case ast::Operator::LessEqual: return jq_op_not(jq_op_greater(left, right));
    case ast::Operator::Greater: return jq_op_greater(left, right);
    case ast::Operator::GreaterEqual: return jq_op_not(jq_op_less(left, right));
  }
  return jq_absent();
}

jq_value give_up(jq_value partial) {
  jq_release(partial);
  return jq_absent();
}

// Consumes `array`.
jq_value append_outputs(jq_value array, const ast::Term& term) {
  if (const auto* comma = std::get_if<ast::Comma>(&term.node)) {
    for (const ast::Term* item : comma->items) {
      array = append_outputs(array, *item);
      if (jq_is_absent(array)) break;
    }
    return array;
  }
  const jq_value element = constant_value(term);
  return jq_is_absent(element) ? give_up(array) : jq_array_push(array, element);
}

jq_value evaluate(const auto& /*node*/) { return jq_absent(); }
jq_value evaluate(const ast::Literal& literal) { return literal.value; }
jq_value evaluate(const ast::Collect& collect) { return append_outputs(jq_empty_array(), *collect.body); }

jq_value evaluate(const ast::Pipe& pipe) {
  if (std::holds_alternative<ast::Identity>(pipe.left->node)) return constant_value(*pipe.right);
  if (std::holds_alternative<ast::Identity>(pipe.right->node)) return constant_value(*pipe.left);
  return jq_absent();
}

jq_value evaluate(const ast::Binary& binary) {
  const jq_value right = constant_value(*binary.right);
  if (jq_is_absent(right)) return right;
  const jq_value left = constant_value(*binary.left);
  const jq_value result = jq_is_absent(left) ? left : apply(binary.op, left, right);
  jq_release(left);
  jq_release(right);
  return jq_is_failed(result) ? give_up(jq_take_error()) : result;
}

jq_value evaluate(const ast::Object& object) {
  jq_value result = jq_empty_object();
  for (const ast::Object::Entry& entry : object.entries) {
    const jq_value key = constant_value(*entry.key);
    const jq_value value = jq_is(key, JQ_STRING) && entry.value ? constant_value(*entry.value) : jq_absent();
    result = jq_is_absent(value) ? give_up(result) : jq_object_set(result, key, value);
    jq_release(key);
    if (jq_is_absent(result)) break;
  }
  return result;
}

}  // namespace

jq_value constant_value(const ast::Term& term) {
  return std::visit([](const auto& node) { return evaluate(node); }, term.node);
}

}  // namespace jqj::frontend
