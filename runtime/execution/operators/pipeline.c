#include "runtime/execution/operators/pipeline.h"

#include <math.h>
#include <stdlib.h>

#include "runtime/command/options/globals.h"
#include "runtime/core/program/error.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/number_text.h"
#include "runtime/library/reuse/invariants.h"

enum {
  FREE_STEPS = 1 << 16,
  STEPS_PER_BYTE = 4,
  FREE_BYTES = 8 << 20,
  BYTES_PER_BYTE = 16,
  HIGHEST_LEVEL_FOR_STEPS = 16,
  HIGHEST_LEVEL_FOR_BYTES = 4,
};

static const jq_operator_class* const classes[] = {
#define JQ_OPERATOR(kind, name, implementation, rows, builtin, holds) &jq_##implementation##_class,
#include "runtime/core/program/operators.def"
#undef JQ_OPERATOR
};

static uint64_t latest_serial;

// A count that is no positive number keeps every row, and the residual program makes of it what jq does.
static uint32_t count_of(const jq_operator* plan, const jq_options* options) {
  if (plan->kind == JQ_DOCUMENT || jq_is(plan->name, JQ_NULL)) return plan->count;
  jq_value count = jq_object_get_or(options->named, plan->name, jq_null());
  // The program may apply `tonumber` to it. If it does not, a string is an error whatever is kept.
  if (jq_is(count, JQ_STRING)) jq_set_slot(&count, jq_number_parse(jq_string_text(&count)));
  double number = jq_is(count, JQ_NUMBER) ? ceil(jq_number_value(count)) : 0;
  jq_release(count);
  return number > 0 && number < JQ_MAX_ARRAY ? (uint32_t)number : UINT32_MAX;
}

// A parameter is named `#` and its number. What the cells keep may depend on the parameters, so they are new too.
static jq_program with_parameters(const jq_program* program, jq_value parameters) {
  jq_program bound = *program;
  if (jq_size(parameters) == 0) return bound;
  jq_value* constants = jq_allocate_forever(program->constant_count * sizeof *constants);
  for (size_t i = 0; i < program->constant_count; i++) {
    const jq_value* name = &program->constant_names[i];
    const char* text = jq_is(*name, JQ_STRING) ? jq_string_text(name).bytes : "";
    constants[i] = *text == '#'            ? jq_array_items(parameters)[strtoul(text + 1, NULL, 10)]
                   : jq_is(*name, JQ_NULL) ? jq_new_cell()
                                           : program->constants[i];
  }
  bound.constants = constants;
  return bound;
}

static jq_physical* instantiate(jq_pipeline* self, const jq_operator* plan, const jq_projection* kept) {
  jq_query* query = self->query;
  jq_physical* made = &self->operators[plan->id];
  *made = (jq_physical){classes[plan->kind], plan, query, kept[plan->id], count_of(plan, query->options), plan->depth};
  if (plan->kind == JQ_SPOOL_TEXT && plan->depth != JQ_NONE && !query->format->splices_text) {
    made->methods = &jq_collect_class;
    made->kept = jq_whole_projection();
  }
  if (plan->fragment != JQ_NONE)
    made->program = with_parameters(query->plan->program(query->plan, plan->fragment), self->parameters);
  query->kinds_run |= 1ULL << plan->kind;
  jq_physical** link = &made->first;
  for (int32_t id = plan->first; id != JQ_NONE; id = query->plan->operators[id].next) {
    jq_physical* sink = *link = instantiate(self, &query->plan->operators[id], kept);
    sink->is_nested = made != self->scan;
    sink->slot = made->slots;
    made->slots += sink->methods->slots;
    made->sinks++;
    jq_operator_kind kind = sink->plan->kind;
    self->merges_each_row |= !sink->is_nested && (kind == JQ_PRINT || kind == JQ_FIRST || kind == JQ_SLICE);
    link = &sink->next;
  }
  return made;
}

jq_pipeline* jq_pipeline_new(jq_query* query, int32_t scan, jq_value parameters) {
  const jq_plan* plan = query->plan;
  query->charged = jq_own_heap.taken;
  jq_pipeline* self = jq_allocate(sizeof *self);
  *self = (jq_pipeline){query, query->pipelines, __atomic_add_fetch(&latest_serial, 1, __ATOMIC_RELAXED),
                        .parameters = jq_freeze(jq_retain(parameters))};
  self->operators = jq_allocate(plan->operator_count * sizeof *self->operators);
  self->scan = &self->operators[scan];
  instantiate(self, &plan->operators[scan], plan->program(plan, plan->operators[scan].fragment)->kept);
  self->totals = jq_allocate(self->scan->slots * sizeof *self->totals);
  jq_init_states(self->scan, self->totals);
  jq_feeder_init(&self->feeder, self, false);
  return query->pipelines = self;
}

void jq_free_pipelines(jq_query* query, const jq_pipeline* last) {
  while (query->pipelines != last) {
    jq_pipeline* self = query->pipelines;
    query->pipelines = self->earlier;
    jq_feeder_free(&self->feeder);
    jq_clear_states(self->scan, self->totals);
    jq_free(self->totals, self->scan->slots * sizeof *self->totals);
    jq_free(self->operators, query->plan->operator_count * sizeof *self->operators);
    jq_buffer_free(&self->partial);
    jq_free(self, sizeof *self);
  }
}

// A Print of the inputs is the only sink, and is done only if its reader has gone.
static bool is_wanted(const jq_pipeline* self) {
  const jq_physical* sink = self->scan->first;
  return !(sink && self->scan->plan->sources & JQ_FROM_INPUTS && sink->plan->kind == JQ_PRINT && jq_is_done(sink));
}

bool jq_pipeline_catch_up(jq_pipeline* self) {
  if (self->feeder.unmerged_rows == 0) return is_wanted(self);
  self->partial.length = 0;
  jq_feeder_save(&self->feeder, &self->partial);
  jq_merge_states(self->scan, self->totals, (jq_text){self->partial.bytes, self->partial.length});
  return is_wanted(self);
}

bool jq_pipeline_merge(jq_pipeline* self, jq_text partial) {
  jq_pipeline_catch_up(self);
  jq_merge_states(self->scan, self->totals, partial);
  return is_wanted(self);
}

bool jq_pipeline_feed(jq_pipeline* self, const jq_program* program, jq_value row) {
  jq_outcome outcome = jq_run_nested(program, &self->feeder.host, row);
  // What was printed before an error counts.
  bool prints = self->scan->first && self->scan->first->plan->kind == JQ_PRINT;
  bool goes_on = !(outcome == JQ_FINISHED ? self->merges_each_row : prints) || jq_pipeline_catch_up(self);
  if (outcome == JQ_HALTED || (outcome == JQ_FINISHED && !goes_on)) jq_halt(0);
  return outcome == JQ_FINISHED && goes_on;
}

jq_value jq_pipeline_finish(jq_pipeline* self) {
  jq_pipeline_catch_up(self);
  jq_value handle = jq_finish_states(self->scan, self->totals);
  bool has_relation = false;
  for (const jq_physical* sink = self->scan->first; sink; sink = sink->next) {
    jq_value* state = self->totals + sink->slot;
    bool is_relation = sink->methods->keeps_total;
    for (unsigned i = 0; !is_relation && i < sink->methods->slots; i++) jq_set_slot(&state[i], jq_absent());
    has_relation |= is_relation;
  }
  if (!has_relation && self->query->pipelines == self) jq_free_pipelines(self->query, self->earlier);
  return handle;
}

jq_budget jq_pipeline_budget(const jq_pipeline* self, size_t bytes) {
  unsigned level = __atomic_load_n(&self->budget_level, __ATOMIC_RELAXED);
  return (jq_budget){(FREE_STEPS + STEPS_PER_BYTE * (int64_t)bytes) << level,
                     (FREE_BYTES + BYTES_PER_BYTE * (int64_t)bytes)
                         << (level < HIGHEST_LEVEL_FOR_BYTES ? level : HIGHEST_LEVEL_FOR_BYTES),
                     &self->is_cancelled};
}

void jq_raise_budget(jq_pipeline* self) {
  if (self->budget_level < HIGHEST_LEVEL_FOR_STEPS)
    __atomic_store_n(&self->budget_level, self->budget_level + 1, __ATOMIC_RELAXED);
}
