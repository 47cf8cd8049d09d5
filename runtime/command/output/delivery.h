// The sink's side of packets: sending each to its output, and holding rows until their header is known.
//
// Whatever is for standard output is appended to `out`. One thread at a time may use it, except where noted.
#pragma once

#include "runtime/command/terminal/progress.h"

JQ_BEGIN_C

typedef struct jq_delivery jq_delivery;

// What the closing messages and the exit status need to know.
typedef struct jq_delivered {
  uint64_t guarded_cells;
  bool has_lost_file;
} jq_delivered;

// For options that make packets. Returns NULL after a message.
jq_delivery* jq_delivery_new(const jq_options* options, jq_progress* progress, jq_buffer* out, size_t memory_limit);
void jq_delivery_free(jq_delivery* self);

// `packets` may end anywhere, if the next call brings the rest.
void jq_deliver(jq_delivery* self, jq_text packets, jq_buffer* out);

// Once there are no more packets: delivers some of the rows that have waited. Returns false when all is done.
bool jq_deliver_rest(jq_delivery* self, jq_buffer* out);

// Writes what is buffered for the files of --split-into. Any thread may call it. Returns false if there is no folder.
bool jq_delivery_flush_files(jq_delivery* self);

jq_delivered jq_delivery_outcome(const jq_delivery* self);

JQ_END_C
