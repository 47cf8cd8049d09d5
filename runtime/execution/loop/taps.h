// Choosing which of the containers that are open in a document to read child by child.
#pragma once

#include "runtime/core/json/tap.h"
#include "runtime/execution/loop/session.h"

JQ_BEGIN_C

// What is known of the value at some place in a document.
typedef struct jq_spot {
  int32_t document;  // Its Document, or JQ_NONE.
  jq_projection projection;
  int32_t depth;  // At which it is printed, if the parts that have no Document are only that. Otherwise JQ_NONE.
} jq_spot;

typedef enum jq_tap_purpose { JQ_NO_TAP, JQ_TAP_TO_SCAN, JQ_TAP_TO_DISCARD, JQ_TAP_TO_COPY } jq_tap_purpose;

typedef struct jq_tap {
  jq_tap_purpose purpose;
  size_t height;  // Of the container, or 0 for none.
  jq_kind kind;
  int32_t scan;
  jq_spot spot;
} jq_tap;

// What stands for a tap around the record itself, which is then its one child.
jq_tap jq_tap_of_record(const jq_session* session, int32_t document);

// The outermost container that can be tapped within the child of `outer` that is being read. One that has only just
// opened is not tapped for a purpose that pays only if it is large.
jq_tap jq_choose_tap(const jq_session* session, jq_open_containers open, const jq_tap* outer, bool has_just_opened);

// The program for a child of `tap` in which a container has been replaced, or NULL if the Scan's fragment will do.
const jq_program* jq_program_for_large_child(const jq_plan* plan, const jq_tap* tap);

JQ_END_C
