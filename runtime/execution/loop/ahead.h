// Work done in advance: running a pipeline's fragment on a chunk, on any thread, before it is known what the chunks in
// front of it hold, or whether the program will get that far. The outcome is the chunk's entries.
//
// A fragment has no effects, and here it has a budget. So it does no harm to run one on records that are never reached,
// or on text that turns out not to be records at all.
#pragma once

#include "runtime/execution/loop/entries.h"
#include "runtime/execution/operators/pipeline.h"
#include "runtime/input/reader/reader.h"

JQ_BEGIN_C

// What threads are to do with the chunks that they load.
typedef struct jq_assignment {
  jq_pipeline* pipeline;      // NULL for nothing.
  jq_reader_options reading;  // With the fragment's own learner.
  jq_kind container;          // What the text is inside: JQ_ARRAY or JQ_OBJECT, or JQ_NULL for records.
} jq_assignment;

// Zero-initialise it. It stays on one thread, which needs a large stack.
typedef struct jq_ahead {
  jq_reader reader;
  bool has_reader;
} jq_ahead;

// Appends the entries for `text`, and adds what the readers did to `counts`. For records, the text is that of `chunk`,
// which is assumed to start between two. In a container, any comma may be one between its children. Returns whether it
// has stopped for lack of budget. It may be called while this thread is running another program.
bool jq_work_ahead(jq_ahead* self, const jq_assignment* assignment, const jq_chunk* chunk, jq_text text,
                   jq_buffer* entries, jq_reader_counts* counts);

void jq_ahead_free(jq_ahead* self);

JQ_END_C
