// Validates a chunk on any thread, before it is known what the chunks in front of it hold.
#pragma once

#include "runtime/core/json/fast_reader.h"
#include "runtime/input/io/chunk.h"
#include "runtime/input/layout/layout_reader.h"

JQ_BEGIN_C

// Set the first three fields and zero the rest. It stays on one thread.
typedef struct jq_scanner {
  jq_syntax syntax;
  bool joins;           // For --slurp: makes a joined batch, which ends at the first gap.
  jq_learner* learner;  // Or NULL.
  jq_layout_reader matching;
  jq_fast_reader* fast;
  jq_exact_reader* exact;
} jq_scanner;

// Fills in `chunk->scan`.
void jq_scan_chunk(jq_scanner* scanner, jq_chunk* chunk);

void jq_scanner_free(jq_scanner* scanner);

JQ_END_C
