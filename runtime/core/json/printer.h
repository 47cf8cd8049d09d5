// What the writers of values and of views share.
//
// They pass the end of the output around as a cursor, which stays in a register, and store it in the buffer only for
// other code to see. A function called `put` returns the new cursor.
#pragma once

#include "runtime/core/base/bytes.h"
#include "runtime/core/base/stack.h"
#include "runtime/core/json/style.h"
#include "runtime/core/value/number_text.h"

// Making room for some bytes leaves this many more, for punctuation, a number or a copy that overruns.
enum { JQ_PRINTER_SLACK = JQ_NUMBER_ROOM };

typedef struct jq_printer {
  jq_buffer* out;
  const char* limit;  // JQ_PRINTER_SLACK before the end of the buffer.
  jq_style style;
  const jq_value* holes;  // The values for those of a template, or NULL.
} jq_printer;

static inline jq_buffer* jq_printer_suspend(jq_printer* printer, const char* cursor) {
  printer->out->length = cursor - printer->out->bytes;
  return printer->out;
}

static inline char* jq_printer_resume(jq_printer* printer, size_t room) {
  char* cursor = jq_buffer_reserve(printer->out, room + JQ_PRINTER_SLACK);
  printer->limit = printer->out->bytes + printer->out->capacity - JQ_PRINTER_SLACK;
  return cursor;
}

JQ_COLD char* jq_printer_grow(jq_printer* printer, const char* cursor, size_t room);

JQ_ALWAYS_INLINE char* jq_make_room(jq_printer* printer, char* cursor, size_t room) {
  return JQ_LIKELY((uintptr_t)cursor + room <= (uintptr_t)printer->limit) ? cursor
                                                                          : jq_printer_grow(printer, cursor, room);
}

typedef struct jq_indentation {
  jq_lanes start;  // A line feed, and then what to indent with.
  size_t width;
} jq_indentation;

JQ_ALWAYS_INLINE jq_indentation jq_indentation_at(const jq_printer* printer, size_t depth) {
  const jq_style* style = &printer->style;
  if (JQ_UNLIKELY(style->tab)) return (jq_indentation){jq_load_lanes("\n\t\t\t\t\t\t\t\t\t\t\t\t\t\t\t"), depth};
  return (jq_indentation){jq_load_lanes("\n               "), depth * style->indent};
}

JQ_ALWAYS_INLINE char* jq_put_line_break(jq_printer* printer, char* cursor, jq_indentation indentation) {
  cursor = jq_make_room(printer, cursor, indentation.width);
  jq_store_lanes(cursor++, indentation.start);
  if (JQ_UNLIKELY(indentation.width >= JQ_LANES)) memset(cursor, *cursor, indentation.width);
  return cursor + indentation.width;
}

static inline void jq_check_depth(size_t depth) {
  enum { LEVELS_PER_CHECK = 16 };
  if (JQ_UNLIKELY(depth % LEVELS_PER_CHECK == LEVELS_PER_CHECK - 1)) jq_check_stack();
}
