// What can go wrong with a file, as opposed to the JSON in it.
#pragma once

#include "runtime/core/base/buffer.h"

JQ_BEGIN_C

typedef enum jq_problem_kind {
  JQ_NO_PROBLEM,
  JQ_CANNOT_OPEN,
  JQ_CANNOT_READ,
  JQ_TRUNCATED,
  JQ_DAMAGED,
  JQ_TRAILING_BYTES,  // After a complete archive.
  JQ_UNSUPPORTED,
  JQ_NO_MEMORY_TO_DECOMPRESS,
} jq_problem_kind;

// Its strings are static.
typedef struct jq_problem {
  jq_problem_kind kind;
  int error;  // An errno, when a file cannot be opened or read.
  const char* format;
  const char* detail;  // The damage, or how to read the format.
} jq_problem;

// Whether the text before the problem ends at an arbitrary byte, so that reading must not carry on after it.
static inline bool jq_problem_ends_input(jq_problem problem) { return problem.kind >= JQ_TRUNCATED; }

static inline bool jq_problem_is_damage(jq_problem problem) {
  return problem.kind == JQ_DAMAGED || problem.kind == JQ_TRAILING_BYTES;
}

// Appends a message with no prefix and no line feed. For JQ_CANNOT_READ, a NULL `file` gives jq's, which names none.
void jq_describe_problem(jq_buffer* out, jq_problem problem, const char* file);

__attribute__((format(printf, 2, 3))) void jq_buffer_printf(jq_buffer* out, const char* format, ...);

JQ_END_C
