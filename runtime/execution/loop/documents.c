#include "runtime/execution/loop/documents.h"

#include "runtime/core/program/error.h"
#include "runtime/execution/loop/inputs.h"
#include "runtime/execution/loop/shortcuts.h"
#include "runtime/execution/loop/taps.h"
#include "runtime/execution/operators/print.h"
#include "runtime/input/reader/document.h"

// The child that spans two chunks goes through the exact reader. With large children that is slower than reading the
// record whole, and is done only where the memory matters more.
enum { MANY_CHILDREN = 32, TOO_LARGE_TO_HOLD = 64 << 20 };

static bool is_worth_tapping(const jq_session* session, jq_open_containers open, const jq_tap* outer, bool needs_many) {
  jq_tap tap = jq_choose_tap(session, open, outer, false);
  return tap.purpose && (!needs_many || jq_size(open.stack[tap.height - 1]) >= MANY_CHILDREN ||
                         is_worth_tapping(session, open, &tap, true));
}

bool jq_is_in_document(jq_evaluator* self, int32_t document) {
  const jq_session* session = self->session;
  const jq_plan* plan = session->plan;
  size_t size = jq_unfinished_record_size(self->reader);
  if (JQ_LIKELY(size < self->smallest_document) || document == JQ_NONE) return false;
  if (!jq_session_works_ahead(session) || !plan->program(plan, plan->operators[document].fragment)) return false;
  if (session->options->forces_documents) return true;
  jq_exact_reader* probe = jq_probe_document(self->reader);
  jq_tap record = jq_tap_of_record(session, document);
  bool is_worth = is_worth_tapping(session, jq_exact_reader_containers(probe), &record, size < TOO_LARGE_TO_HOLD);
  jq_exact_reader_free(probe);
  // Looking again only at larger ones keeps the time that it takes a small share.
  if (!is_worth) self->smallest_document = 2 * size;
  return is_worth;
}

// One container that is being read child by child, or the record itself.
typedef struct level {
  jq_tap tap;
  jq_pipeline* pipeline;  // NULL for a container that is discarded, until that proves large.
  jq_value rest;          // What is left of one that is discarded.
  bool follows_child;
  bool has_tapped_child;  // These two are of the child that is being read.
  unsigned chunk_ends;
} level;

static jq_input read_container(jq_evaluator* self, jq_tap tap, jq_value* value);

static void resume(const jq_evaluator* self, const level* at) {
  jq_exact_reader_tap(self->reader->exact, at->tap.height, at->tap.height == 0);
}

static jq_pipeline* start_pipeline(jq_evaluator* self, const jq_tap* tap, int32_t scan) {
  jq_pipeline* pipeline = jq_start_pipeline(self, scan, jq_empty_array());
  if (tap->purpose == JQ_TAP_TO_DISCARD) pipeline->wanted_keys = jq_projected_fields(tap->spot.projection);
  if (tap->purpose == JQ_TAP_TO_COPY) pipeline->scan->first->depth = tap->spot.depth;
  return pipeline;
}

// Reads up to the next child or the end of the container. Containers in the skeleton are tapped as they open, and those
// in a child only if they reach the end of a chunk.
static jq_input read_child(jq_evaluator* self, level* at, jq_value* value) {
  for (;;) {
    jq_input input = jq_step_input(self, value);
    bool has_opened = input == JQ_INPUT_RECORD && jq_same_bits(*value, jq_container_opened());
    if (input != JQ_INPUT_NOTHING_YET && !has_opened) return input;
    if (!at->pipeline && at->tap.purpose) at->pipeline = start_pipeline(self, &at->tap, at->tap.scan);
    // Most children that span two chunks are small, and one that is not will span the next two as well.
    bool is_large = !at->tap.purpose || at->chunk_ends++ > 0 || self->session->options->forces_documents;
    if (!self->reader->is_in_document || !is_large) continue;
    jq_tap inner = jq_choose_tap(self->session, jq_exact_reader_containers(self->reader->exact), &at->tap, has_opened);
    if (!inner.purpose) continue;
    at->has_tapped_child = true;
    if ((input = read_container(self, inner, value)) != JQ_INPUT_RECORD) return input;
    resume(self, at);
  }
}

// Consumes `child`. A fragment holds its errors back, so this fails only where no program could go on.
static bool feed(jq_evaluator* self, level* at, jq_value key, jq_value child) {
  jq_pipeline* pipeline = at->pipeline;
  if (at->tap.purpose == JQ_TAP_TO_DISCARD) {
    bool is_wanted = !jq_is_absent(key) && jq_object_has(jq_projected_fields(at->tap.spot.projection), key);
    if (is_wanted) at->rest = jq_object_set(at->rest, key, jq_retain(child));
    jq_release(child);
    return true;
  }
  bool goes_on = true;
  if (at->has_tapped_child && at->tap.purpose == JQ_TAP_TO_COPY) {
    jq_pipeline_catch_up(pipeline);
    jq_print_large_child(pipeline->scan->first, pipeline->totals, key, child);
    jq_release(child);
  } else {
    const jq_program* program = at->has_tapped_child ? jq_program_for_large_child(self->session->plan, &at->tap) : NULL;
    pipeline->feeder.key = key;
    goes_on = jq_pipeline_feed(pipeline, program ? program : &pipeline->scan->program, child);
  }
  if (at->has_tapped_child) jq_free_pipelines(&self->query, pipeline);
  return goes_on;
}

// The children that were read before the container was tapped. One stays, as the reader wants.
static bool feed_earlier_children(jq_evaluator* self, level* at) {
  jq_value* container = &jq_exact_reader_containers(self->reader->exact).stack[at->tap.height - 1];
  bool goes_on = true, is_object = at->tap.kind == JQ_OBJECT;
  for (uint32_t i = 0; goes_on && i < jq_size(*container); i++)
    goes_on =
        feed(self, at, is_object ? jq_object_members(*container)[i].key : jq_absent(), jq_value_at(*container, i));
  if (jq_size(*container) > 1)
    jq_set_slot(container, is_object ? jq_object_set(jq_empty_object(), jq_empty_string(), jq_null())
                                     : jq_array_push(jq_empty_array(), jq_null()));
  return goes_on;
}

// Consumes what the reader has given for a child.
static bool feed_child(jq_evaluator* self, level* at, jq_value given) {
  if (at->tap.kind == JQ_ARRAY) return feed(self, at, jq_absent(), given);
  bool goes_on = feed(self, at, jq_array_items(given)[0], jq_array_get(given, 1));
  jq_release(given);
  return goes_on;
}

static jq_input feed_children(jq_evaluator* self, level* at, jq_value* value) {
  if (!feed_earlier_children(self, at)) return JQ_INPUT_PROBLEM;
  for (;;) {
    const jq_entry* entry =
        at->pipeline && at->follows_child ? jq_take_shortcut(self, at->pipeline, at->tap.kind) : NULL;
    if (entry) {
      jq_pipeline_merge(at->pipeline, (jq_text){jq_entry_contents(entry), entry->size});
      continue;
    }
    jq_input input = read_child(self, at, value);
    if (input != JQ_INPUT_RECORD || jq_same_bits(*value, jq_container_closed())) return input;
    if (!feed_child(self, at, *value)) return JQ_INPUT_PROBLEM;
    at->has_tapped_child = false;
    at->follows_child = true;
    at->chunk_ends = 0;
  }
}

static jq_value only_result(jq_value handle) {
  jq_value result = jq_array_get(handle, 0);
  jq_release(handle);
  return result;
}

// What stands for a container that has been read, or jq_failed().
static jq_value replacement(jq_evaluator* self, const level* at) {
  jq_value handle = at->pipeline ? jq_pipeline_finish(at->pipeline) : jq_null();
  if (at->tap.purpose == JQ_TAP_TO_DISCARD) {
    jq_release(handle);
    return jq_retain(at->rest);
  }
  if (at->tap.kind == JQ_OBJECT) {
    jq_pipeline* pipeline = start_pipeline(self, &at->tap, self->session->plan->operators[at->tap.scan].then);
    if (!jq_pipeline_scan(pipeline, jq_address_in(only_result(handle)))) return jq_failed();
    handle = jq_pipeline_finish(pipeline);
  }
  if (at->tap.purpose == JQ_TAP_TO_SCAN) return handle;
  return at->tap.kind == JQ_OBJECT ? jq_as_printed_object(only_result(handle)) : only_result(handle);
}

// Reads to the end of a container, and replaces it. Gives JQ_INPUT_RECORD if that has gone well.
static jq_input read_container(jq_evaluator* self, jq_tap tap, jq_value* value) {
  level at = {tap, tap.purpose == JQ_TAP_TO_DISCARD ? NULL : start_pipeline(self, &tap, tap.scan),
              jq_make(tap.kind, 0)};
  resume(self, &at);
  jq_input input = feed_children(self, &at, value);
  if (at.pipeline) jq_withdraw_pipeline(self, at.pipeline);
  jq_value result = input == JQ_INPUT_RECORD ? replacement(self, &at) : jq_null();
  jq_release(at.rest);
  if (jq_is_failed(result)) return JQ_INPUT_PROBLEM;
  if (input == JQ_INPUT_RECORD) jq_exact_reader_replace(self->reader->exact, result);
  return input;
}

jq_input jq_read_document(jq_evaluator* self, int32_t document, jq_value* value) {
  jq_reader_counts earlier = self->reader->counts, *counts = &self->reader->counts;
  jq_begin_document(self->reader);
  level record = {jq_tap_of_record(self->session, document)};
  resume(self, &record);
  jq_input input = read_child(self, &record, value);
  // A document is one record, and not one that has matched.
  counts->documents++;
  counts->records = earlier.records + (input == JQ_INPUT_RECORD);
  counts->matched_records = earlier.matched_records;
  counts->native_records = earlier.native_records;
  return input;
}
