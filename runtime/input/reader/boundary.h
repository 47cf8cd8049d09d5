// Telling from a glance at two chunks whether a record starts exactly between them.
//
// In valid JSON, a value that follows another with no punctuation between is a new record. So the answer can be wrong
// only for input with a syntax error.
#pragma once

#include "runtime/input/io/chunk.h"

JQ_BEGIN_C

typedef struct jq_chunk_edges {
  bool is_blank;  // Then the chunks on its two sides decide.
  bool may_start_record;
  bool may_end_record;
} jq_chunk_edges;

jq_chunk_edges jq_edges_of_chunk(const jq_chunk* chunk, jq_syntax syntax);

JQ_END_C
