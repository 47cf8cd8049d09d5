// The text of one cell in CSV, in TSV, or for a table. A table's cells are parted by tabs until they are aligned.
#pragma once

#include "runtime/command/options/options.h"

JQ_BEGIN_C

typedef struct jq_cell_style {
  jq_output_format format;
  bool guards_formulas;
  bool sort_keys;
} jq_cell_style;

// Starts a table's cell that is a number. No other cell has a control character.
enum { JQ_NUMBER_MARK = '\1' };

static inline char jq_cell_separator(jq_cell_style style) { return style.format == JQ_OUTPUT_CSV ? ',' : '\t'; }

// `value` may be unread. Returns whether it got a `'`, lest a spreadsheet take it for a formula.
bool jq_write_cell(jq_buffer* out, jq_value value, jq_cell_style style);

// Where the written cell at `start` ends, which is at a separator or at the line feed that must end its row.
const char* jq_cell_end(const char* start, jq_cell_style style);

// Whether a terminal would act on the character, or let it reorder the text around it.
bool jq_is_control(uint32_t code_point);

// How many columns of a terminal the text takes.
size_t jq_display_width(jq_text text);

JQ_END_C
