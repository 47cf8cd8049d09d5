// What an engine can supply in place of the interpreter of layouts.
#pragma once

#include "runtime/input/layout/matcher.h"

JQ_BEGIN_C

struct jq_context;
struct jq_reader;

// Native code for one layout. Either part may be NULL.
typedef struct jq_native_reader {
  // As jq_match_routines.value for the root.
  jq_point (*match)(jq_matcher* matcher, jq_point at, jq_node* root);
  // The matcher fused with the filter, as runtime/input/reader/matched_loop.h describes.
  jq_value (*loop)(struct jq_context* context, struct jq_reader* reader);
} jq_native_reader;

typedef struct jq_reader_request {
  const jq_layout* layout;  // It is settled, and its address tells it from all others of this run.
  bool wants_loop;
  uint64_t bytes_seen;
} jq_reader_request;

typedef struct jq_reader_compiler jq_reader_compiler;
struct jq_reader_compiler {
  // Any thread calls this, once for each chunk. It returns the code that is ready, and may start compiling.
  jq_native_reader (*code_for)(jq_reader_compiler* self, jq_reader_request request);
};

JQ_END_C
