// A *parse site*: one `fromjson` of a program. The texts that reach it are usually alike, as the lines of a log are, so
// it learns a layout for them, and keeps only what the program can observe of the result.
#pragma once

#include "runtime/core/program/program.h"
#include "runtime/core/program/projection.h"
#include "runtime/input/layout/native_reader.h"

JQ_BEGIN_C

// A site that lasts as long as the process, and that all threads share. Its address travels as the bits of a number.
// `compiler` may be NULL, and `forced_sample` is as in jq_learner_options.
jq_value jq_new_parse_site(jq_projection projection, jq_reader_compiler* compiler, size_t forced_sample);

// For a program whose records are raw lines. If it does nothing with them but pass them to one site, the reader may
// match them in its place, and give the program the result. Returns that site's projection, or else jq_absent().
jq_projection jq_take_over_parsing(const jq_program* program);

// `fromjson`, with the same errors. It borrows both operands.
jq_value jq_op_parse_at(jq_value string, jq_value handle);

typedef struct jq_parse_counts {
  uint64_t matched;
  uint64_t native;  // Those of them that native code has matched by itself.
} jq_parse_counts;

// For --stats: the texts of all sites, on this thread and on those that have ended.
jq_parse_counts jq_count_parsed_texts(void);

JQ_END_C
