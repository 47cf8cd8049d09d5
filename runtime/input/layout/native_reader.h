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
  const jq_layout* layout;
  bool wants_loop;
  uint64_t bytes_seen;
  // How the code that is in use has done: the share of the recent text that it has matched itself, and all the bytes
  // that it has not. Both are 0 if there is none.
  double native_share;
  uint64_t interpreted_bytes;
} jq_reader_request;

typedef struct jq_reader_answer {
  jq_native_reader code;  // For the layout of the request, to replace the code that is in use.
  bool is_pending;        // It is being compiled, and the next request must be for the same layout.
} jq_reader_answer;

typedef struct jq_reader_compiler jq_reader_compiler;
struct jq_reader_compiler {
  // One thread at a time calls this, every few chunks. It may start compiling.
  jq_reader_answer (*code_for)(jq_reader_compiler* self, jq_reader_request request);
};

JQ_END_C
