// The data of an executable that jqc makes. Only the same build reads it, so its encoding is no format to keep.
#pragma once

#include "runtime/command/options/options.h"
#include "runtime/core/program/plan.h"
#include "runtime/core/program/program.h"
#include "runtime/input/layout/native_reader.h"

JQ_BEGIN_C

typedef struct jq_image_constant {
  jq_value value;  // Frozen.
  jq_value name;   // As in jq_program.
} jq_image_constant;

typedef struct jq_program_image {
  const jq_image_constant* constants;
  size_t constant_count;
  jq_projection projection;
  const jq_projection* kept;
  bool is_needless;         // Then it has nothing else: see jq_plan.program.
  const jq_layout* layout;  // From --sample, or NULL.
} jq_program_image;

typedef struct jq_image {
  jq_executable command_line;
  const char* cpu;  // As given to --cpu, or empty.
  jq_plan plan;     // Without its source and its programs.
  const jq_program_image* programs;
  size_t program_count;
} jq_image;

// Keeps what JSON would lose: NaN, and which numbers are literals.
void jq_image_encode(jq_buffer* out, const jq_image* image);

// The result points into `bytes`, and is never freed.
jq_image jq_image_decode(const char* bytes);

// What generated code defines for each program of the image that is not needless.
typedef struct jq_compiled {
  jq_function* functions;
  jq_native_reader reader;  // For the program's layout.
} jq_compiled;

extern const jq_compiled jq_compiled_programs[];
extern const char jq_encoded_image[];

JQ_END_C
