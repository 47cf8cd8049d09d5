// The interface of an operator, and what the operators of one run share.
//
// Any thread feeds the rows of a chunk to a *local* state, and saves that as a *partial*: plain bytes. One thread
// merges the partials into the *total* state, in the order of the input, which is what keeps ties, spellings and sums
// of doubles as jq has them. A state is a few values, which start as jq_absent(). It is empty while the first still is.
#pragma once

#include "runtime/command/options/options.h"
#include "runtime/command/output/results.h"
#include "runtime/core/base/store.h"
#include "runtime/core/program/plan.h"
#include "runtime/core/program/relation.h"
#include "runtime/core/value/string.h"
#include "runtime/execution/operators/row.h"

JQ_BEGIN_C

// Items of work. Any thread may produce one, and the thread that has asked consumes them in order.
typedef struct jq_task jq_task;
struct jq_task {
  size_t count;
  void (*produce)(jq_task* self, size_t item, jq_buffer* out);
  bool (*consume)(jq_task* self, size_t item, jq_text produced);  // Returns whether to go on. It may be NULL.
  bool is_interlude;  // Whether it is done in the midst of reading, so that progress does not show it.
};

// What the pipelines of one thread's programs share.
typedef struct jq_query jq_query;
struct jq_query {
  const jq_plan* plan;
  const jq_options* options;
  const jq_result_format* format;
  void (*share)(jq_query* self, jq_task* task);
  // Writes results. Returns false if no more are wanted.
  bool (*write)(jq_query* self, jq_text results, bool ends_truthy);
  const char* (*file_name)(jq_query* self);  // Any thread may ask while a task is shared.

  jq_account account;
  int64_t charged;                // The part of jq_heap.taken that is in the account already, or is no operator's.
  jq_value pins;                  // See row.h.
  struct jq_pipeline* pipelines;  // The latest of those that are alive.

  uint64_t kinds_run;  // A bit for each jq_operator_kind, for --stats.
};

// An operator as part of one pipeline. It does not change while rows are fed, but for `is_done`.
typedef struct jq_physical jq_physical;
struct jq_physical {
  const struct jq_operator_class* methods;
  const jq_operator* plan;
  jq_query* query;
  jq_projection kept;  // Of each row.
  uint32_t count;      // As the plan's, or UINT32_MAX.
  int32_t depth;       // As the plan's, or that of the container which is being copied.
  uint32_t slot;       // Where its state starts among those of its scope.
  bool is_nested;      // Whether its scope is a Group.
  bool is_done;        // Whether the total wants no more. Read and written atomically.
  jq_physical* next;   // In its scope.
  jq_program program;  // Its fragment, if it has one.

  // For a Scan or Group.
  jq_physical* first;
  uint32_t slots;
  uint32_t sinks;
};

typedef struct jq_operator_class {
  unsigned slots;
  // Takes a row into a local state, and borrows both values. Returns whether no later row can matter.
  bool (*take)(const jq_physical* self, jq_value* state, jq_value key, jq_value row, jq_packer* packer);
  // Appends a partial for a state that is not empty. Below a Group, that may also be a total.
  void (*save)(const jq_physical* self, jq_value* state, jq_buffer* out, jq_packer* packer);
  // Merges a partial into a total.
  void (*merge)(jq_physical* self, jq_value* state, jq_text partial);
  // The result of a total, which stays valid. An error is held: see jq_hold_error.
  jq_value (*finish)(jq_physical* self, jq_value* state);
  // Frees what a state that is not empty has besides its values. It may be NULL.
  void (*discard)(const jq_physical* self, jq_value* state);
  bool keeps_total;  // Whether the result refers to the total, as a relation does.
} jq_operator_class;

#define JQ_OPERATOR(kind, name, implementation, rows, builtin, holds) \
  extern const jq_operator_class jq_##implementation##_class;  // NOLINT(readability-redundant-declaration)
#include "runtime/core/program/operators.def"
#undef JQ_OPERATOR

static inline void jq_set_slot(jq_value* slot, jq_value value) {
  jq_release(*slot);
  *slot = value;
}

static inline bool jq_is_done(const jq_physical* self) { return __atomic_load_n(&self->is_done, __ATOMIC_RELAXED); }
static inline void jq_set_done(jq_physical* self) {
  if (!self->is_nested) __atomic_store_n(&self->is_done, true, __ATOMIC_RELAXED);
}

static inline jq_value jq_file_name_value(const char* file) {
  return file ? jq_string_repaired(file, strlen(file)) : jq_null();
}

// The same steps for all the sinks of a Scan or Group, whose states are adjacent.
void jq_init_states(const jq_physical* scope, jq_value* states);
void jq_save_states(const jq_physical* scope, jq_value* states, jq_buffer* out, jq_packer* packer);
void jq_merge_states(const jq_physical* scope, jq_value* states, jq_text partial);
jq_value jq_finish_states(const jq_physical* scope, jq_value* states);  // The handle.
void jq_clear_states(const jq_physical* scope, jq_value* states);

// The states of the key that a Group's local state has last taken.
jq_value* jq_current_group(const jq_value* state);

JQ_END_C
