// The loops that every byte of input passes through. The file for each processor chooses among its ways to run them.
#pragma once

#include "runtime/core/base/base.h"

JQ_BEGIN_C

enum { JQ_LINE_BLOCK = 128, JQ_STOP_BLOCK = 64 };

size_t jq_count_line_feeds_in_blocks(const char* bytes, size_t blocks);

// Writes the offsets of the stops (see runtime/input/layout/stops.h) in the blocks from `start` up to `end`, and
// returns the end of what it has written. It may write JQ_STOP_BLOCK more.
typedef uint32_t* (*jq_stop_indexer)(const char* text, uint32_t start, uint32_t end, uint32_t* out);

// Call it once: it fills in the tables that the indexer needs.
jq_stop_indexer jq_prepare_stop_indexer(void);

// Whether this processor runs code that was compiled with JQJ_TUNING, of cmake/Processor.cmake. It is defined
// only where there is such code.
bool jq_runs_tuned_code(void);

// Libraries take some instructions for granted once they have found others, but a virtual machine can hide any of them.
// Whether this processor has what simdjson's kernel of that name uses without a test.
bool jq_has_what_kernel_assumes(const char* name);

// The same for ISA-L. It is defined only for x86-64, as ISA-L is built only there.
bool jq_has_what_isal_assumes(void);

JQ_END_C
