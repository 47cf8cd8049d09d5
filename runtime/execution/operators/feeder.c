// The host of a fragment.
#include "runtime/core/program/error.h"
#include "runtime/execution/operators/pipeline.h"
#include "runtime/execution/operators/print.h"
#include "runtime/library/ops/construct.h"

// One record may give any number of rows, so those that are fed in order are merged after so many.
enum { MOST_UNMERGED_ROWS = 1024 };

static inline jq_value* state_of(const jq_feeder* self, const jq_physical* sink) {
  return self->groups[sink->plan->scope] + sink->slot;
}

// Returns false if the run must end.
static inline bool make_way(jq_feeder* self, const jq_physical* sink) {
  if (JQ_LIKELY(self->host.is_speculative)) return jq_spend_step();
  if (sink->is_nested) return true;
  bool goes_on = self->unmerged_rows < MOST_UNMERGED_ROWS || jq_pipeline_catch_up(self->pipeline);
  self->unmerged_rows++;
  return goes_on || !jq_is_failed(jq_halt(0));
}

static jq_value take(jq_host* host, int32_t id, jq_value key, jq_value row) {
  jq_feeder* self = (jq_feeder*)host;
  const jq_physical* sink = &self->pipeline->operators[id];
  if (!make_way(self, sink)) return jq_failed();
  jq_value* state = state_of(self, sink);
  bool is_full = sink->methods->take(sink, state, key, row, &self->packer);
  if (sink->first) self->groups[id] = jq_current_group(state);
  return jq_bool(is_full || jq_is_done(sink));
}

static bool wants(jq_host* host, int32_t id) {
  jq_feeder* self = (jq_feeder*)host;
  const jq_physical* sink = self->printing = &self->pipeline->operators[id];
  jq_value state = *state_of(self, sink);
  if (sink->methods == &jq_first_class && !jq_is_absent(state)) return false;
  if (sink->plan->kind == JQ_SLICE && !sink->plan->from_end && jq_size(state) >= sink->count) return false;
  return !jq_is_done(sink);
}

// A result that cannot be written ends the results as an error would.
JQ_COLD static jq_value refuse(jq_feeder* self, jq_value result) {
  jq_value error = jq_refusal(result, self->pipeline->query->format);
  jq_release(result);
  jq_this_thread.error_span = (jq_span){0};
  if (self->printing->plan->kind == JQ_PRINT) return jq_abandon(error);
  jq_value held = jq_hold_error(error);
  self->unmerged_rows++;
  self->printing->methods->take(self->printing, state_of(self, self->printing), jq_null(), held, &self->packer);
  jq_release(held);
  return jq_null();
}

static bool prints_keys(const jq_feeder* self) {
  return !jq_is_absent(self->key) && self->pipeline->scan->plan->id == self->pipeline->query->plan->copy[0];
}

static jq_value output(jq_host* host, jq_value result) {
  jq_feeder* self = (jq_feeder*)host;
  const jq_physical* sink = self->printing;
  if (sink->depth == JQ_NONE && jq_is_refused(result, self->pipeline->query->format)) return refuse(self, result);
  bool goes_on = make_way(self, sink);
  if (goes_on && sink->methods == &jq_print_class) {
    jq_print_row(sink, state_of(self, sink), prints_keys(self) ? self->key : jq_absent(), result);
  } else if (goes_on) {
    sink->methods->take(sink, state_of(self, sink), jq_null(), result, &self->packer);
  }
  jq_release(result);
  return goes_on ? jq_null() : jq_failed();
}

static jq_value print(jq_host* host, const jq_template* result) {
  jq_feeder* self = (jq_feeder*)host;
  if (self->printing->methods != &jq_print_class || prints_keys(self) ||
      jq_must_build(result, self->pipeline->query->format))
    return output(host, jq_build_template(result));
  if (!make_way(self, self->printing)) return jq_failed();
  jq_print_template(self->printing, state_of(self, self->printing), result);
  return jq_null();
}

static jq_value file_name(jq_host* host) {
  const jq_feeder* self = (jq_feeder*)host;
  return jq_file_name_value(self->file ? self->file : self->pipeline->query->file_name(self->pipeline->query));
}

static jq_value member_key(jq_host* host) { return jq_retain(((jq_feeder*)host)->key); }

static jq_value scan(jq_host* host, int32_t id, jq_value relation, jq_value parameters) {
  return jq_scan_relation(((jq_feeder*)host)->pipeline->query, id, relation, parameters);
}

static size_t groups_size(const jq_pipeline* pipeline) {
  return pipeline->query->plan->operator_count * sizeof(jq_value*);
}

void jq_feeder_init(jq_feeder* self, jq_pipeline* pipeline, bool is_speculative) {
  jq_query* query = pipeline->query;
  *self = (jq_feeder){{.output = output,
                       .filename = file_name,
                       .print = query->format->takes_templates ? print : NULL,
                       .scan = scan,
                       .take = take,
                       .wants = wants,
                       .member_key = member_key,
                       .is_speculative = is_speculative},
                      pipeline,
                      {is_speculative ? NULL : &query->pins, query->format->copies_views}};
  self->key = jq_absent();
  self->states = jq_allocate(pipeline->scan->slots * sizeof *self->states);
  jq_init_states(pipeline->scan, self->states);
  self->groups = (jq_value**)jq_allocate(groups_size(pipeline));
  self->groups[pipeline->scan->plan->id] = self->states;
}

void jq_feeder_free(jq_feeder* self) {
  jq_clear_states(self->pipeline->scan, self->states);
  jq_free(self->states, self->pipeline->scan->slots * sizeof *self->states);
  jq_free((void*)self->groups, groups_size(self->pipeline));
}

bool jq_feeder_save(jq_feeder* self, jq_buffer* out) {
  jq_save_states(self->pipeline->scan, self->states, out, &self->packer);
  jq_clear_states(self->pipeline->scan, self->states);
  self->unmerged_rows = 0;
  return !self->packer.has_failed;
}
