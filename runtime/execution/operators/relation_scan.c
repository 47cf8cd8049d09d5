// Running a pipeline on the morsels of a relation, on all threads.
#include "runtime/core/program/error.h"
#include "runtime/execution/operators/pipeline.h"
#include "runtime/library/reuse/forget.h"

typedef struct relation_scan {
  jq_task task;
  jq_pipeline* pipeline;
  jq_relation* relation;
  bool has_failed;
} relation_scan;

// The first word of what is produced. After DONE comes the partial.
enum { DONE, GIVEN_UP, PAST_BUDGET };

static jq_value row_at(jq_feeder* feeder, jq_value rows, uint32_t position, uint32_t stride) {
  if (stride == 2) feeder->key = jq_array_items(rows)[position];
  return jq_array_get(rows, position + stride - 1);
}

static void produce(jq_task* task, size_t morsel, jq_buffer* out) {
  const relation_scan* self = (relation_scan*)task;
  jq_pipeline* pipeline = self->pipeline;
  jq_value rows = self->relation->read(self->relation, morsel);
  uint32_t stride = self->relation->has_keys ? 2 : 1;
  jq_feeder feeder;
  jq_feeder_init(&feeder, pipeline, true);
  jq_budget budget =
      jq_pipeline_budget(pipeline, 4 * pipeline->query->options->chunk_size + 64 * (size_t)jq_size(rows));
  jq_set_budget(&budget);
  bool is_done = true;
  for (uint32_t i = 0; is_done && i < jq_size(rows); i += stride)
    is_done = jq_run_nested(&pipeline->scan->program, &feeder.host, row_at(&feeder, rows, i, stride)) == JQ_FINISHED;
  jq_set_budget(NULL);
  jq_release(jq_take_error());
  jq_pack_word(out, DONE);
  if (!is_done || !jq_feeder_save(&feeder, out)) *(uint64_t*)out->bytes = budget.is_spent ? PAST_BUDGET : GIVEN_UP;
  jq_feeder_free(&feeder);
  if (self->relation->lends_rows) jq_forget_reusable_work();
  jq_release(rows);
}

static bool feed_in_order(const relation_scan* self, size_t morsel) {
  jq_pipeline* pipeline = self->pipeline;
  jq_value rows = self->relation->read(self->relation, morsel);
  uint32_t stride = self->relation->has_keys ? 2 : 1;
  bool goes_on = true;
  for (uint32_t i = 0; goes_on && i < jq_size(rows); i += stride)
    goes_on = jq_pipeline_feed(pipeline, &pipeline->scan->program, row_at(&pipeline->feeder, rows, i, stride));
  jq_release(rows);
  return goes_on;
}

static bool wants_more(const jq_pipeline* pipeline) {
  const jq_physical* sink = pipeline->scan->first;
  while (sink && jq_is_done(sink)) sink = sink->next;
  return sink;
}

static bool consume(jq_task* task, size_t morsel, jq_text produced) {
  relation_scan* self = (relation_scan*)task;
  uint64_t outcome = produced.length > 0 ? jq_unpack_word(&produced.bytes) : GIVEN_UP;
  if (outcome == PAST_BUDGET) jq_raise_budget(self->pipeline);
  if (outcome == DONE) {
    jq_pipeline_merge(self->pipeline, (jq_text){produced.bytes, produced.length - sizeof outcome});
  } else {
    self->has_failed = !feed_in_order(self, morsel);
  }
  bool goes_on = !self->has_failed && wants_more(self->pipeline);
  if (!goes_on) __atomic_store_n(&self->pipeline->is_cancelled, true, __ATOMIC_RELAXED);
  return goes_on;
}

bool jq_pipeline_scan(jq_pipeline* pipeline, jq_relation* relation) {
  relation_scan self = {{relation->morsels, produce, consume}, pipeline, relation};
  // Pinned values belong to this thread.
  if (jq_size(pipeline->query->pins) > 0) {
    for (size_t i = 0; i < relation->morsels && consume(&self.task, i, (jq_text){NULL, 0}); i++) continue;
  } else {
    if (relation->lends_rows) jq_forget_reusable_work();
    pipeline->query->share(pipeline->query, &self.task);
  }
  return !self.has_failed;
}

jq_value jq_scan_relation(jq_query* query, int32_t scan, jq_value relation, jq_value parameters) {
  jq_pipeline* pipeline = jq_pipeline_new(query, scan, parameters);
  return jq_pipeline_scan(pipeline, jq_address_in(relation)) ? jq_pipeline_finish(pipeline) : jq_failed();
}
