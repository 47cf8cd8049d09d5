// A program ready to run, and the calling convention that the interpreter and native code share.
#pragma once

#include "runtime/core/program/context.h"
#include "runtime/core/program/projection.h"

JQ_BEGIN_C

// What a running function shares with the functions nested in it. It lives on the stack, for the length of that call.
struct jq_frame {
  jq_frame* parent;
  jq_value slots[];
};

// Consumes `first` and the values at `rest`, which are the parameters. Returns a value, jq_absent() or jq_failed().
// `parent` is the frame of the function that this one is nested in.
typedef jq_value (*jq_code)(jq_context* context, jq_frame* parent, jq_value first, const jq_value* rest,
                            const jq_function* self);

// A row of a program's table of functions, through which each engine can call the other.
struct jq_function {
  jq_code code;       // Read and written atomically: native code replaces the interpreter while threads run.
  void* engine_data;  // For `code` to find through `self`, such as the interpreter's bytecode.
};

// Calls row `index` of the table, with the ownership of jq_code.
JQ_INLINE jq_value jq_call(jq_context* context, uint32_t index, jq_frame* parent, jq_value first,
                           const jq_value* rest) {
  const jq_function* function = &context->functions[index];
  return __atomic_load_n(&function->code, __ATOMIC_ACQUIRE)(context, parent, first, rest, function);
}

// Moves a running call from the interpreter into native code, at the head of loop number `loop`. Consumes the live
// values at `state`. A null `self` is what tells the code that this is no ordinary call.
JQ_INLINE jq_value jq_resume(jq_code code, jq_context* context, jq_frame* parent, uint32_t loop,
                             const jq_value* state) {
  return code(context, parent, jq_make(loop, 0), state, NULL);
}

// A function with the frame that it is nested in. It is valid for the call that it is passed to.
JQ_INLINE jq_value jq_closure(uint32_t index, jq_frame* parent) {
  return jq_make((uint64_t)index << 32 | JQ_TAG_BOXED | JQ_INTERNAL, (uintptr_t)parent);
}

JQ_INLINE jq_value jq_call_closure(jq_context* context, jq_value closure, jq_value first, const jq_value* rest) {
  return jq_call(context, (uint32_t)(closure.head >> 32), (jq_frame*)(uintptr_t)closure.body, first, rest);
}

// Aims the failure that the caller is about to return at `exit` of `frame`: see jq_context.target. An escape that is
// already in progress keeps its aim.
JQ_INLINE void jq_escape(jq_context* context, const jq_frame* frame, uint32_t exit) {
  if (context->target) return;
  context->target = frame;
  context->exit = exit;
}

// A boolean: whether the failure in progress is the escape to this exit of `frame`. If so, that failure ends.
JQ_INLINE jq_value jq_claim_escape(jq_context* context, const jq_frame* frame, uint32_t exit) {
  if (context->target != frame || context->exit != exit) return jq_bool(false);
  context->target = NULL;
  return jq_bool(true);
}

// What a function returns when it finds the stack exhausted.
JQ_COLD jq_value jq_recursion_too_deep(void);

// A compiled filter, or a part of one. It borrows all that it points to from the engine or executable that made it.
typedef struct jq_program {
  jq_function* functions;  // The first is the entry.
  const jq_value* constants;
  const jq_value* constant_names;  // For each: its name for jq_global, or that of a parameter, or else false.
  size_t constant_count;
  jq_module_reader* modules;                   // NULL in an executable.
  jq_projection projection;                    // What it can observe of `.` at the start, and of what `input` gives.
  const jq_projection* kept;                   // By operator: what must be kept of the rows that this program gives it.
  const struct jq_layout* sampled_layout;      // From `jqc --sample`, or NULL.
  struct jq_reader_compiler* reader_compiler;  // Or NULL.
} jq_program;

typedef enum jq_outcome {
  JQ_FINISHED,
  JQ_RAISED,  // jq_take_error() gives the error, and jq_this_thread.error_span its place.
  JQ_HALTED,  // jq_this_thread.halt_status is the exit status.
} jq_outcome;

// Runs the filter on one input, which it consumes. Any number of threads may run one program at once, each inside
// jq_on_large_stack.
jq_outcome jq_run(const jq_program* program, jq_host* host, jq_value input);

// As jq_run, while this thread is running another program, which then goes on. A failure is left in progress.
jq_outcome jq_run_nested(const jq_program* program, jq_host* host, jq_value input);

// The three parts of jq_run, for a loop over many inputs. The second comes before each call of the filter, and the
// third takes what that has returned.
jq_context* jq_enter_program(const jq_program* program, jq_host* host);

JQ_INLINE void jq_begin_run(jq_context* context) {
  context->runs++;
  context->labels = 0;
}

jq_outcome jq_end_run(jq_context* context, jq_value result);

JQ_END_C
