// Objects as rows of --output-format, each in a packet.
#pragma once

#include "runtime/command/output/cells.h"

JQ_BEGIN_C

typedef struct jq_row_format {
  jq_cell_style cells;
  jq_value columns;  // As in jq_options. Without any, a row has the cells of its own keys.
} jq_row_format;

jq_row_format jq_row_format_of(const jq_options* options);

// `object` is a skeleton if there are `holes`, the values of its template. `name` is the packet's.
void jq_write_row(jq_buffer* out, jq_text name, jq_value object, const jq_value* holes, const jq_row_format* format);

JQ_END_C
