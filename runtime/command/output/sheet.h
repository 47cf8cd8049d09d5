// The columns of one output of --output-format: which there are, in what order, and in a table how wide.
//
// Show it all the rows, then write its header, and then lay the same rows out.
#pragma once

#include "runtime/command/output/rows.h"

JQ_BEGIN_C

typedef struct jq_sheet {
  jq_cell_style style;
  bool has_chosen_columns;
  jq_value numbers;     // An object with the number of each column, in first-seen order.
  jq_buffer columns;    // By number.
  jq_buffer last_keys;  // As in a packet.
  jq_buffer shape;      // For each cell of the last row, the number of its column as a uint32_t.
} jq_sheet;

jq_sheet jq_sheet_new(const jq_row_format* format);
void jq_sheet_free(jq_sheet* sheet);

// Takes note of the keys and text of a packet. Returns whether that has changed `shape`.
bool jq_sheet_see_row(jq_sheet* sheet, jq_text keys, jq_text row);

// Returns how many of its cells were guarded. With no columns, neither this nor the next writes anything.
size_t jq_sheet_write_header(jq_sheet* sheet, jq_buffer* out);

// Appends whole `rows` that all had `shape`, with their cells in the columns of the header. Padding can make them many
// times longer, so it may stop after any. Returns how many of their bytes it has taken.
size_t jq_sheet_lay_out(const jq_sheet* sheet, jq_text shape, jq_text rows, jq_buffer* out);

JQ_END_C
