// The matcher: validates a record against a layout, and writes a tape of the parts that are kept.
//
// It accepts only standard JSON, NaN and infinities, with no repeated key among the kept ones, and refuses anything
// else, which is called a *miss*. A miss has no effect beyond the tape, so the general reader can take the record over.
// The matcher does not check UTF-8: its caller does, for a whole run of text at once.
#pragma once

#include "runtime/input/layout/layout.h"

JQ_BEGIN_C

// So many bytes after the text must be readable, and the first of them must be NUL unless the text ends in a line feed.
enum { JQ_MATCHER_PADDING = 256 };

// A place in the text, with the first stop that is not before it: see text_index.h. A NULL `text` stands for a miss.
typedef struct jq_point {
  const char* text;
  const uint32_t* stop;
} jq_point;

// An array or object whose children are being written. They have room of their own on the tape, so that they are
// adjacent whatever is nested in them.
typedef struct jq_container {
  const char* start;
  jq_node* first;  // NULL if the container is not kept.
  jq_node* next;
  jq_node* limit;
} jq_container;

typedef struct jq_matcher jq_matcher;

// The interpreter of layouts. Native code leaves the unusual cases to it. All its functions return the end of what they
// have matched, and write its node to `*node`, which means nothing unless the form is kept.
typedef struct jq_match_routines {
  jq_point (*value)(jq_matcher* matcher, jq_link form, jq_point at, jq_node* node);
  // The rest of an object, of which `object` has been matched up to `at` with no detour.
  jq_point (*members)(jq_matcher* matcher, jq_link form, jq_link edges, jq_point at, const jq_container* object,
                      jq_node* node);
  // By guess. A *leaf* is a scalar, or an array or map of scalars. A call for one is far cheaper to compile than its
  // steps. It needs no branch either side: it misses if `difference` is not 0, and a miss returns a point in a run of
  // NULs, where the text that is due next is not found.
  jq_point (*leaves[JQ_GUESSES])(jq_matcher* matcher, jq_link form, jq_point at, jq_node* node, uint64_t difference);
} jq_match_routines;

// The build of them that suits this processor.
jq_match_routines jq_best_match_routines(void);

// One thread's state while it matches.
struct jq_matcher {
  const jq_layout* layout;
  const jq_layout* newest;  // For a record that is matched again. Native code may go on using an older one.
  jq_match_routines routines;
  const char* run;    // The text that the offsets of stops count from.
  bool by_lines;      // Whether a line feed within a record is a miss.
  bool native_rests;  // Whether native code must fall back at once. `layout` is then not its own.

  // The offsets in nodes count from these two.
  const char* text_origin;
  jq_node* tape_origin;
  jq_node* tape_top;
  jq_node* tape_limit;
  bool lacks_room;  // Set by a miss that a longer tape would have avoided.

  const char* last_respelt;  // The latest text that `jq -c` would not print as it stands.
  uint32_t depth;
  uint64_t detours;

  // A record *falls back* when native code leaves an array or object of it, or the rest of one, to the interpreter.
  uint64_t fallbacks;
  uint64_t fallback_bytes;
  const char* last_fallback;  // The start of that record.
};

JQ_END_C
