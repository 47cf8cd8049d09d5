// Raising and catching, labels, and results.
#include "runtime/core/program/budget.h"
#include "runtime/core/program/context.h"
#include "runtime/core/program/error.h"
#include "runtime/core/value/compare.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/object.h"
#include "runtime/library/ops/construct.h"
#include "runtime/library/ops/primitives.h"

jq_value jq_op_error(jq_value error) { return jq_raise(error); }

// The start of a `catch`: ends the failure and returns its error. An escape is not for `try` to catch, so it fails
// again.
jq_value jq_op_catch(jq_value unused) {
  (void)unused;
  return jq_this_thread.target ? jq_failed() : jq_take_error();
}

// The same for `?//`, which also catches an escape that carries an error: that of its consumer, on the way to the
// consumer's handler.
jq_value jq_op_intercept(jq_value unused) {
  (void)unused;
  return jq_is_absent(jq_this_thread.error) || jq_is_abandoning() ? jq_failed() : jq_take_error();
}

// As in jq, `break` raises this object, and a `try` can see it.
jq_value jq_op_new_label(jq_value unused) {
  (void)unused;
  return jq_object_set(jq_empty_object(), jq_string_from_c("__jq"), jq_number((double)jq_this_thread.labels++));
}

// Ends the failure if it is the `break` of this label, and otherwise fails again.
jq_value jq_op_catch_label(jq_value label) {
  if (jq_this_thread.target || !jq_equal(label, jq_this_thread.error)) return jq_failed();
  jq_release(jq_take_error());
  return jq_null();
}

jq_value jq_op_spend_step(jq_value unused) {
  (void)unused;
  return jq_spend_step() ? jq_null() : jq_failed();
}

// Hands one result of the whole filter to the host.
jq_value jq_op_output(jq_value result) { return jq_this_thread.host->output(jq_this_thread.host, result); }

// `output` for a template: its skeleton, and then its values.
jq_value jq_op_print(const jq_value* operands, size_t count) {
  jq_host* host = jq_this_thread.host;
  // The caller has just written these two words one by one, and one wide load of them would stall the processor.
  const volatile jq_value* skeleton = operands;
  jq_template result = {{skeleton->head, skeleton->body}, operands + 1, count - 1};
  return host->print ? host->print(host, &result) : host->output(host, jq_build_template(&result));
}
