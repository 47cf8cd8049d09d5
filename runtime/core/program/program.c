#include "runtime/core/program/program.h"

#include "runtime/core/base/stack.h"
#include "runtime/core/program/error.h"
#include "runtime/core/value/string.h"

jq_value jq_recursion_too_deep(void) { return jq_abandon(jq_string_from_c("Recursion is too deep")); }

jq_context* jq_enter_program(const jq_program* program, jq_host* host) {
  jq_context* context = &jq_this_thread;
  context->stack_limit = jq_stack_limit;
  context->functions = program->functions;
  context->constants = program->constants;
  context->modules = program->modules;
  context->host = host;
  return context;
}

jq_outcome jq_end_run(jq_context* context, jq_value result) {
  if (JQ_LIKELY(!jq_is_failed(result))) return JQ_FINISHED;
  context->target = NULL;
  if (!context->halted) return JQ_RAISED;
  context->halted = false;
  return JQ_HALTED;
}

jq_outcome jq_run(const jq_program* program, jq_host* host, jq_value input) {
  jq_context* context = jq_enter_program(program, host);
  jq_begin_run(context);
  return jq_end_run(context, jq_call(context, 0, NULL, input, NULL));
}

jq_outcome jq_run_nested(const jq_program* program, jq_host* host, jq_value input) {
  jq_context* context = &jq_this_thread;
  jq_program outer = {context->functions, context->constants, .modules = context->modules};
  jq_host* outer_host = context->host;
  jq_value result = jq_call(jq_enter_program(program, host), 0, NULL, input, NULL);
  jq_enter_program(&outer, outer_host);
  return jq_end_run(context, result);
}
