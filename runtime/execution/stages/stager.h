// The stager: runs a program's stage on a chunk in advance, on any thread, and notes the results as entries.
//
// The compiler takes into a stage only what has no effects and is sure to end. So it does no harm to run one on records
// that are never reached, or on text that turns out not to be records at all.
#pragma once

#include "runtime/command/output/results.h"
#include "runtime/core/program/program.h"
#include "runtime/execution/stages/entries.h"
#include "runtime/execution/stages/parcel.h"
#include "runtime/input/reader/reader.h"

JQ_BEGIN_C

// What all threads share while one program takes staged results. It does not change.
typedef struct jq_staging {
  const jq_program* program;  // The one whose stage is run.
  jq_reader_options reading;  // With the stage's own learner.
  jq_result_format format;
} jq_staging;

// A place between records in the chunk.
typedef struct jq_stage_mark {
  size_t offset;
  uint64_t records;
  bool follows_word;
} jq_stage_mark;

// Zero-initialise it. It stays on one thread, which needs a large stack.
typedef struct jq_stager {
  jq_host host;
  const jq_staging* staging;
  jq_reader reader;
  jq_parcel_context parcels;

  jq_buffer* entries;
  jq_stage_mark covered;  // The next entry starts here.
  size_t open_entry;      // Its position, or SIZE_MAX if none can take more results.
  uint64_t open_run;      // The run of the stage that has last added to it.
  // How things were before that run, in case it fails.
  size_t earlier_length;
  jq_entry earlier_entry;
  jq_stage_mark earlier_covered;
} jq_stager;

// Each of these appends to `entries`, and adds what the matcher did to `counts`. They may be called while this thread
// is running another program.

// For a chunk that is assumed to start between records.
void jq_stage_records(jq_stager* stager, const jq_staging* staging, const jq_chunk* chunk, jq_buffer* entries,
                      jq_reader_counts* counts);

// For padded text from somewhere inside an array. Any comma in it may be one between elements.
void jq_stage_elements(jq_stager* stager, const jq_staging* staging, jq_text text, jq_buffer* entries,
                       jq_reader_counts* counts);

void jq_stager_free(jq_stager* stager);

JQ_END_C
