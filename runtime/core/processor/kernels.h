// The loops that every byte of input passes through. The file for each processor chooses among its ways to run them.
#pragma once

#include "runtime/core/base/base.h"

JQ_BEGIN_C

enum { JQ_LINE_BLOCK = 128, JQ_STOP_BLOCK = 64, JQ_MOST_INDEXED_BLOCKS = 64 };

size_t jq_count_line_feeds_in_blocks(const char* bytes, size_t blocks);

// What one pass over the blocks of a text has found so far: see runtime/input/layout/text_index.h.
typedef struct jq_index_pass {
  uint32_t* stops_end;
  size_t line_feeds;

} jq_index_pass;

// Takes the pass over up to JQ_MOST_INDEXED_BLOCKS more blocks, the first of which is at `offset` in the text. It may
// write JQ_STOP_BLOCK stops past the new end. Returns whether the blocks are all ASCII.
typedef bool (*jq_indexer)(jq_index_pass* pass, const char* blocks, size_t count, uint32_t offset);

// Call it once: it fills in the tables that the indexer needs.
jq_indexer jq_prepare_indexer(void);

// Whether this processor runs code that was compiled with JQJ_TUNING, of cmake/Processor.cmake. It is defined
// only where there is such code.
bool jq_runs_tuned_code(void);

// Libraries take some instructions for granted once they have found others, but a virtual machine can hide any of them.
// Whether this processor has what simdjson's kernel of that name uses without a test.
bool jq_has_what_kernel_assumes(const char* name);

// The same for ISA-L. It is defined only for x86-64, as ISA-L is built only there.
bool jq_has_what_isal_assumes(void);

JQ_END_C
