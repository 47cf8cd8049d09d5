// A pipeline: one run of a Scan or Stream, with the total states of its sinks.
#pragma once

#include "runtime/core/program/budget.h"
#include "runtime/execution/operators/operator.h"

JQ_BEGIN_C

typedef struct jq_pipeline jq_pipeline;

// What a fragment's rows go to on one thread: the local states of a pipeline.
typedef struct jq_feeder {
  jq_host host;
  jq_pipeline* pipeline;
  jq_packer packer;
  jq_value* states;
  jq_value** groups;  // By operator: the states of a scope's sinks, for a Group those of its current key.
  const jq_physical* printing;
  const char* file;  // That of the rows, or NULL to ask the query.
  jq_value key;      // Borrowed: that of the row, if it is a member. Otherwise jq_absent().
  uint32_t unmerged_rows;
} jq_feeder;

// Only the thread that has made it may change it. Others may feed it while `is_cancelled` is false.
struct jq_pipeline {
  jq_query* query;
  jq_pipeline* earlier;
  uint64_t serial;
  jq_physical* scan;
  jq_physical* operators;  // By their numbers in the plan.
  jq_value parameters;     // Frozen.
  jq_value* totals;
  jq_feeder feeder;  // For the rows that no thread has done in advance.
  jq_buffer partial;
  bool merges_each_row;   // Whether the feeder must: to print at once, or to stop as soon as a sink is full.
  jq_value wanted_keys;   // For a Scan that drops members: a frozen object with the keys of those that it must not.
  bool is_cancelled;      // These two are read and written atomically.
  unsigned budget_level;  // Each doubles the budget.
};

// Borrows `parameters`: see jq_op_scan_rows. The query owns the result.
jq_pipeline* jq_pipeline_new(jq_query* query, int32_t scan, jq_value parameters);

// Frees the query's pipelines that are later than `last`, which may be NULL, and with them their relations.
void jq_free_pipelines(jq_query* query, const jq_pipeline* last);

// Consumes a row, and runs `program` on it in its turn: the fragment, or the residual program of the Scan's Document.
// Returns false, with an error in progress, if the scan cannot go on.
bool jq_pipeline_feed(jq_pipeline* self, const jq_program* program, jq_value row);

// Returns false if nothing more is wanted.
bool jq_pipeline_merge(jq_pipeline* self, jq_text partial);

// The same for what the pipeline's own feeder has.
bool jq_pipeline_catch_up(jq_pipeline* self);

// The handle. If there is no relation in it, and the pipeline is the latest, that is freed.
jq_value jq_pipeline_finish(jq_pipeline* self);

// Feeds it all the rows of a relation, on all threads. Returns false as jq_pipeline_feed does.
bool jq_pipeline_scan(jq_pipeline* pipeline, jq_relation* relation);

// As jq_op_scan_rows, for a relation.
jq_value jq_scan_relation(jq_query* query, int32_t scan, jq_value relation, jq_value parameters);

// For work in advance on so many bytes of input.
jq_budget jq_pipeline_budget(const jq_pipeline* self, size_t bytes);

// Says that the program has really needed work that was past its budget.
void jq_raise_budget(jq_pipeline* self);

// A feeder that `is_speculative` may be on any thread.
void jq_feeder_init(jq_feeder* self, jq_pipeline* pipeline, bool is_speculative);
void jq_feeder_free(jq_feeder* self);

// Appends the partial, and empties the states. Returns false if a row could not be packed.
bool jq_feeder_save(jq_feeder* self, jq_buffer* out);

JQ_END_C
