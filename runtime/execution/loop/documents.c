#include "runtime/execution/loop/documents.h"

#include "runtime/core/program/error.h"
#include "runtime/execution/loop/inputs.h"
#include "runtime/execution/loop/sources.h"
#include "runtime/input/reader/document.h"

// The child that spans two chunks goes through the exact reader. With large children that is slower than reading the
// record whole, and is done only where the memory matters more.
enum { MANY_CHILDREN = 32, TOO_LARGE_TO_HOLD = 64 << 20 };

// What is known of the value at some place in a document.
typedef struct spot {
  int32_t document;  // Its Document, or JQ_NONE.
  jq_projection projection;
} spot;

// An open container that is to be read child by child.
typedef struct tap {
  size_t height;  // 0 for none.
  int32_t scan;
} tap;

static spot root_of(const jq_plan* plan, int32_t document) {
  return (spot){document, plan->program(plan, plan->operators[document].fragment)->projection};
}

// Where a row of `scan` is, if that is itself huge.
static spot row_of(const jq_plan* plan, int32_t scan) {
  const jq_operator* source = &plan->operators[scan];
  if (source->document != JQ_NONE && plan->program(plan, plan->operators[source->document].fragment))
    return root_of(plan, source->document);
  return (spot){JQ_NONE, plan->program(plan, source->fragment)->projection};
}

static spot member_of(const jq_plan* plan, spot object, jq_value key) {
  int32_t part = object.document == JQ_NONE ? JQ_NONE : plan->operators[object.document].first;
  while (part != JQ_NONE &&
         !(plan->operators[part].kind == JQ_DOCUMENT && jq_string_equals(key, plan->operators[part].name)))
    part = plan->operators[part].next;
  return (spot){part, jq_projected_member(object.projection, key)};
}

// The outermost of the open containers from `position` on that can be tapped. `at` is where the first of them is.
static tap choose_tap(const jq_plan* plan, jq_open_containers open, size_t position, spot at) {
  while (position < open.height) {
    bool is_array = jq_is(open.stack[position], JQ_ARRAY);
    int32_t scan = jq_scan_of_document(plan, at.document, is_array ? JQ_FROM_ELEMENTS : JQ_FROM_MEMBERS);
    if (scan != JQ_NONE) return (tap){position + 1, scan};
    if (jq_needs_whole(at.projection) || jq_is_printed(at.projection)) at.projection = jq_whole_projection();
    if (is_array && jq_needs_nothing(jq_projected_elements(at.projection))) return (tap){position + 1, plan->discard};
    if (!is_array && position + 1 == open.height) break;
    at = is_array ? (spot){JQ_NONE, jq_projected_elements(at.projection)}
                  : member_of(plan, at, open.stack[position + 1]);
    position += is_array ? 1 : 2;
  }
  return (tap){0};
}

// Where a child of a tapped container is among the open ones.
static size_t child_position(jq_open_containers open, size_t height) {
  return height + (height > 0 && jq_is(open.stack[height - 1], JQ_OBJECT));
}

static bool is_worth_tapping(const jq_plan* plan, jq_open_containers open, size_t position, spot at, bool needs_many) {
  tap found = choose_tap(plan, open, position, at);
  if (!found.height) return false;
  return !needs_many || jq_size(open.stack[found.height - 1]) >= MANY_CHILDREN ||
         is_worth_tapping(plan, open, child_position(open, found.height), row_of(plan, found.scan), true);
}

bool jq_is_in_document(jq_evaluator* self, int32_t document) {
  const jq_plan* plan = self->session->plan;
  size_t size = jq_unfinished_record_size(self->reader);
  if (JQ_LIKELY(size < self->smallest_document) || document == JQ_NONE) return false;
  if (!jq_session_works_ahead(self->session) || !plan->program(plan, plan->operators[document].fragment)) return false;
  if (self->session->options->forces_documents) return true;
  jq_exact_reader* probe = jq_probe_document(self->reader);
  bool is_worth =
      is_worth_tapping(plan, jq_exact_reader_containers(probe), 0, root_of(plan, document), size < TOO_LARGE_TO_HOLD);
  jq_exact_reader_free(probe);
  // Looking again only at larger ones keeps the time that it takes a small share.
  if (!is_worth) self->smallest_document = 2 * size;
  return is_worth;
}

// One container that is being read child by child, or with a height of 0 the record itself.
typedef struct level {
  tap tapped;
  jq_kind kind;
  spot child;
  jq_pipeline* pipeline;  // NULL for a container that is dropped, until that proves large.
  bool follows_child;
  bool has_tapped_child;  // These two are of the child that is being read.
  unsigned chunk_ends;
} level;

static jq_input read_container(jq_evaluator* self, tap tapped, jq_value* value);

static void resume(const jq_evaluator* self, const level* at) {
  jq_exact_reader_tap(self->reader->exact, at->tapped.height, at->tapped.height == 0);
}

// Reads up to the next child or the end of the container. Containers in the skeleton are tapped as they open, and those
// in a child only if they reach the end of a chunk.
static jq_input read_child(jq_evaluator* self, level* at, jq_value* value) {
  const jq_plan* plan = self->session->plan;
  for (;;) {
    jq_input input = jq_step_input(self, value);
    bool has_opened = input == JQ_INPUT_RECORD && jq_same_bits(*value, jq_container_opened());
    if (input != JQ_INPUT_NOTHING_YET && !has_opened) return input;
    if (!at->pipeline && at->tapped.height && !at->has_tapped_child)
      at->pipeline = jq_start_pipeline(self, at->tapped.scan, jq_empty_array());
    if (!self->reader->is_in_document) continue;
    jq_open_containers open = jq_exact_reader_containers(self->reader->exact);
    tap inner = choose_tap(plan, open, child_position(open, at->tapped.height), at->child);
    // Most children that span two chunks are small, and one that is not will span the next two as well.
    bool is_large = at->tapped.height == 0 || at->chunk_ends++ > 0 || self->session->options->forces_documents;
    if (!inner.height || !is_large) continue;
    at->has_tapped_child = true;
    if ((input = read_container(self, inner, value)) != JQ_INPUT_RECORD) return input;
    resume(self, at);
  }
}

// Consumes `child`. A fragment holds its errors back, so this fails only where no program could go on.
static bool feed(jq_evaluator* self, level* at, jq_value child) {
  const jq_plan* plan = self->session->plan;
  if (at->tapped.scan == plan->discard) {
    jq_release(child);
    return true;
  }
  if (!at->has_tapped_child || at->child.document == JQ_NONE)
    return jq_pipeline_feed(at->pipeline, &at->pipeline->scan->program, child);
  return jq_pipeline_feed(at->pipeline, plan->program(plan, plan->operators[at->child.document].fragment), child);
}

// The children that were read before the container was tapped.
static bool feed_earlier_children(jq_evaluator* self, level* at) {
  jq_value* container = &jq_exact_reader_containers(self->reader->exact).stack[at->tapped.height - 1];
  bool goes_on = true;
  for (uint32_t i = 0; goes_on && i < jq_size(*container); i++) goes_on = feed(self, at, jq_array_get(*container, i));
  if (jq_size(*container) > 1) jq_set_slot(container, jq_array_push(jq_empty_array(), jq_null()));
  return goes_on;
}

static jq_input feed_children(jq_evaluator* self, level* at, jq_value* value) {
  if (!feed_earlier_children(self, at)) return JQ_INPUT_PROBLEM;
  for (;;) {
    const jq_entry* entry = at->pipeline && at->follows_child ? jq_take_shortcut(self, at->pipeline, at->kind) : NULL;
    if (entry) {
      jq_pipeline_merge(at->pipeline, (jq_text){jq_entry_contents(entry), entry->size});
      continue;
    }
    jq_input input = read_child(self, at, value);
    if (input != JQ_INPUT_RECORD || jq_same_bits(*value, jq_container_closed())) return input;
    if (!feed(self, at, *value)) return JQ_INPUT_PROBLEM;
    if (at->has_tapped_child && at->pipeline) jq_free_pipelines(&self->query, at->pipeline);
    at->has_tapped_child = false;
    at->follows_child = true;
    at->chunk_ends = 0;
  }
}

// Reads to the end of a container, and leaves its handle in its place. Gives JQ_INPUT_RECORD if that has gone well.
static jq_input read_container(jq_evaluator* self, tap tapped, jq_value* value) {
  const jq_plan* plan = self->session->plan;
  jq_kind kind = jq_kind_of(jq_exact_reader_containers(self->reader->exact).stack[tapped.height - 1]);
  bool is_dropped = tapped.scan == plan->discard;
  level at = {tapped, kind, row_of(plan, tapped.scan),
              is_dropped ? NULL : jq_start_pipeline(self, tapped.scan, jq_empty_array())};
  resume(self, &at);
  jq_input input = feed_children(self, &at, value);
  if (at.pipeline) jq_withdraw_pipeline(self, at.pipeline);
  if (input != JQ_INPUT_RECORD) return input;
  jq_value handle = at.pipeline ? jq_pipeline_finish(at.pipeline) : jq_null();
  if (is_dropped) jq_set_slot(&handle, jq_make(kind, 0));
  jq_exact_reader_replace(self->reader->exact, handle);
  return input;
}

jq_input jq_read_document(jq_evaluator* self, int32_t document, jq_value* value) {
  jq_reader_counts earlier = self->reader->counts, *counts = &self->reader->counts;
  jq_begin_document(self->reader);
  level record = {.child = root_of(self->session->plan, document)};
  resume(self, &record);
  jq_input input = read_child(self, &record, value);
  // A document is one record, and not one that has matched.
  counts->documents++;
  counts->records = earlier.records + (input == JQ_INPUT_RECORD);
  counts->matched_records = earlier.matched_records;
  counts->native_records = earlier.native_records;
  return input;
}
