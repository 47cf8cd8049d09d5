// What a thread keeps while it runs a program: why it is failing, how deep it may go, and where results are sent.
#pragma once

#include "runtime/core/value/value.h"

JQ_BEGIN_C

struct jq_template;
typedef struct jq_frame jq_frame;
typedef struct jq_function jq_function;

// Bytes of the main program's source. Empty when unknown.
typedef struct jq_span {
  uint32_t begin;
  uint32_t end;
} jq_span;

// What a program can do to the world. The record loop provides it, and so does anything else that runs programs.
typedef struct jq_host jq_host;
struct jq_host {
  // Consumes one result. Returns null, or fails through jq_abandon.
  jq_value (*output)(jq_host* host, jq_value result);
  // The next input, jq_absent() after the last, or a raised error.
  jq_value (*input)(jq_host* host);
  // Writes to standard error, in order with everything else that the record causes.
  void (*report)(jq_host* host, jq_text text);
  jq_value (*filename)(jq_host* host);
  jq_value (*line_number)(jq_host* host);
  jq_value (*prefix)(jq_host* host);   // Or NULL if records have none.
  const struct jq_style* debug_style;  // Or NULL for the plainest.
  // As `output`, for a result that has not been built. If it is NULL, such results are built after all.
  jq_value (*print)(jq_host* host, const struct jq_template* result);
  // The rest is for the programs of a plan. library/builtins/sequences.c describes the primitives that call these.
  jq_value (*scan)(jq_host* host, int32_t scan, jq_value relation, jq_value parameters);
  jq_value (*next_row)(jq_host* host, int32_t stream);
  jq_value (*emit)(jq_host* host, jq_value text);
  jq_value (*take)(jq_host* host, int32_t sink, jq_value key, jq_value row);
  bool (*wants)(jq_host* host, int32_t sink);
  jq_value (*member_key)(jq_host* host);
  jq_value deferred_rows;
  jq_value deferred_record;

  bool is_speculative;  // Whether the input may never be reached. If the run is abandoned, it is repeated in its turn.
};

// What `next_row` gives when it has left something in one of the host's two fields. No program can make this null.
JQ_INLINE jq_value jq_deferred(void) { return jq_make(JQ_NULL, 1); }

// What `modulemeta` needs of the parser, which the runtime does not hold. Any thread may use it.
typedef struct jq_module_reader jq_module_reader;
struct jq_module_reader {
  // The metadata of the module `name` on `search_list`, the text of its syntax errors, jq_absent() if there is no such
  // module, or a raised error. The first two are frozen.
  jq_value (*read)(jq_module_reader* self, jq_value name, jq_value search_list);
};

// The state of the program that this thread is running. Native code gets a pointer to it, and reads fields by their
// offsets.
typedef struct jq_context {
  const char* stack_limit;  // A copy of jq_stack_limit, since native code can name no thread-local.
  jq_function* functions;   // Of the running program, as are the next two.
  const jq_value* constants;
  jq_module_reader* modules;

  jq_value error;  // What was raised, which the context owns, or jq_absent().
  jq_span error_span;
  // Set while a failure is not an error for the nearest `try`, but an escape: a jump to a block of an enclosing
  // function, carried by unwinding to that function's frame. No handler on the way may catch it.
  const void* target;
  uint32_t exit;  // Which of the target's blocks the escape goes to.
  bool halted;
  int halt_status;

  uint64_t runs;    // How many inputs a program has been started on.
  uint64_t labels;  // How many labels have been given an identity.
  int64_t fuel;     // Work that the interpreter does before it next reports to the profiler.
  jq_host* host;

  // See budget.h.
  struct jq_budget* budget;
  int64_t steps_left;
  int64_t most_taken;
} jq_context;

extern __thread jq_context jq_this_thread;

JQ_END_C
