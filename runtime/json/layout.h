// What the writer of values and the writer of views share: line breaks, and the limit on depth.
#pragma once

#include "runtime/json/bytes.h"
#include "runtime/json/writer.h"
#include "runtime/stack.h"

// The most bytes that jq_put_line_break touches.
static inline size_t jq_line_break_room(const jq_style* style, size_t depth) {
  return 1 + depth * (style->tab ? 1 : style->indent) + JQ_LANES;
}

static inline char* jq_put_line_break(char* cursor, const jq_style* style, size_t depth) {
  *cursor++ = '\n';
  char* end = cursor + depth * (style->tab ? 1 : style->indent);
  jq_lanes fill = (jq_lanes){0} + (signed char)(style->tab ? '\t' : ' ');
#pragma nounroll
  do {
    jq_store_lanes(cursor, fill);
    cursor += JQ_LANES;
  } while (cursor < end);
  return end;
}

static inline void jq_check_depth(size_t depth) {
  enum { LEVELS_PER_CHECK = 16 };
  if (JQ_UNLIKELY(depth % LEVELS_PER_CHECK == LEVELS_PER_CHECK - 1)) jq_check_stack();
}

// Appends a view that is nested `depth` deep, in a style with no colours, sorting or ASCII escapes.
void jq_write_view(jq_buffer* out, jq_value view, const jq_style* style, size_t depth);
