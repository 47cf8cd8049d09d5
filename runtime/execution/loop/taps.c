#include "runtime/execution/loop/taps.h"

// An object with fewer members is taken for part of the skeleton.
enum { MANY_MEMBERS = 256 };

static jq_spot spot_of(const jq_plan* plan, int32_t document) {
  const jq_operator* root = &plan->operators[document];
  return (jq_spot){document, plan->program(plan, root->fragment)->projection, root->depth};
}

jq_tap jq_tap_of_record(const jq_session* session, int32_t document) {
  return (jq_tap){.spot = spot_of(session->plan, document)};
}

static jq_projection by_parts(jq_projection projection) {
  return jq_is_printed(projection) ? jq_whole_projection() : projection;
}

// `key` is jq_absent() for an element.
static jq_spot child_of(const jq_plan* plan, jq_spot parent, jq_value key) {
  jq_projection whole = by_parts(parent.projection);
  jq_spot child = {JQ_NONE, jq_is_absent(key) ? jq_projected_elements(whole) : jq_projected_member(whole, key),
                   parent.depth + (parent.depth != JQ_NONE)};
  int32_t part = parent.document == JQ_NONE || jq_is_absent(key) ? JQ_NONE : plan->operators[parent.document].first;
  for (; part != JQ_NONE; part = plan->operators[part].next) {
    const jq_operator* each = &plan->operators[part];
    if (each->kind == JQ_DOCUMENT && jq_string_equals(key, each->name))
      return (jq_spot){part, child.projection, each->depth};
  }
  return child;
}

const jq_program* jq_program_for_large_child(const jq_plan* plan, const jq_tap* tap) {
  int32_t document = tap->purpose == JQ_TAP_TO_SCAN ? plan->operators[tap->scan].document : JQ_NONE;
  return document == JQ_NONE ? NULL : plan->program(plan, plan->operators[document].fragment);
}

static jq_spot spot_in(const jq_plan* plan, const jq_tap* tap, jq_value key) {
  if (tap->purpose == JQ_NO_TAP) return tap->spot;
  // Members wait in a Spool as rows, which can hold no text that is printed already.
  if (tap->purpose == JQ_TAP_TO_COPY && tap->kind == JQ_OBJECT)
    return (jq_spot){JQ_NONE, jq_whole_projection(), JQ_NONE};
  if (tap->purpose != JQ_TAP_TO_SCAN) return child_of(plan, tap->spot, key);
  if (jq_program_for_large_child(plan, tap)) return spot_of(plan, plan->operators[tap->scan].document);
  return (jq_spot){JQ_NONE, plan->program(plan, plan->operators[tap->scan].fragment)->projection, JQ_NONE};
}

// Such a member would be printed into memory as a row.
static bool has_printed_member(jq_value object) {
  bool found = false;
  for (uint32_t i = 0; !found && i < jq_size(object); i++) {
    jq_value value = jq_object_members(object)[i].value;
    found = jq_is_container(value) && value.head & JQ_ARRAY_IS_PRINTED;
  }
  return found;
}

static jq_tap tap_for(const jq_session* session, jq_value container, jq_spot at, bool has_just_opened) {
  const jq_plan* plan = session->plan;
  bool is_object = jq_is(container, JQ_OBJECT);
  jq_tap tap = {JQ_TAP_TO_SCAN, 0, jq_kind_of(container),
                jq_scan_of_document(plan, at.document, is_object ? JQ_FROM_MEMBERS : JQ_FROM_ELEMENTS), at};
  if (tap.scan != JQ_NONE) return tap;
  if (is_object && jq_size(container) < (session->options->forces_documents ? 2 : MANY_MEMBERS)) return (jq_tap){0};

  tap.purpose = JQ_TAP_TO_DISCARD;
  tap.scan = plan->discard[is_object];
  if (jq_needs_nothing((is_object ? jq_projected_members : jq_projected_elements)(by_parts(at.projection)))) return tap;

  tap.purpose = JQ_TAP_TO_COPY;
  tap.scan = plan->copy[is_object];
  bool is_only_printed =
      at.depth != JQ_NONE && (at.document == JQ_NONE || plan->operators[at.document].is_only_printed);
  bool can_splice = session->format.splices_text && !(is_object && session->format.style.sort_keys);
  return is_only_printed && can_splice && !has_just_opened && !(is_object && has_printed_member(container))
             ? tap
             : (jq_tap){0};
}

jq_tap jq_choose_tap(const jq_session* session, jq_open_containers open, const jq_tap* outer, bool has_just_opened) {
  size_t position = outer->height + (outer->kind == JQ_OBJECT);
  if (position >= open.height || (outer->kind == JQ_OBJECT && !jq_is(open.stack[outer->height], JQ_STRING)))
    return (jq_tap){0};
  jq_spot at = spot_in(session->plan, outer, outer->kind == JQ_OBJECT ? open.stack[outer->height] : jq_absent());
  for (;;) {
    jq_tap tap = tap_for(session, open.stack[position], at, has_just_opened);
    tap.height = ++position;
    if (tap.purpose) return tap;
    jq_value key =
        position < open.height && jq_is(open.stack[position], JQ_STRING) ? open.stack[position++] : jq_absent();
    if (position == open.height) return (jq_tap){0};
    // In invalid text, a container may stand where a key is due.
    if (jq_is_absent(key) && jq_is(open.stack[position - 1], JQ_OBJECT)) return (jq_tap){0};
    at = child_of(session->plan, at, key);
  }
}
