// What is added under an error for a person at a terminal.
#pragma once

#include "runtime/core/program/context.h"
#include "runtime/input/io/message.h"
#include "runtime/input/reader/cursor.h"

JQ_BEGIN_C

// Whether standard error is a terminal. Elsewhere, messages stay as jq's.
bool jq_wants_hints(void);

// Appends the line of `source` that holds `span`, carets under it, and any hint. Appends nothing for an empty span.
void jq_point_at_expression(jq_buffer* out, jq_text source, jq_span span);

// Appends the text at which a reader has just failed, and what is likely to be wrong with it.
void jq_explain_parse_error(jq_buffer* out, const jq_cursor* cursor);

// Names the file and its own line, for a parse error that was found on reading up to `place`. jq's message has no file,
// and counts lines across all of them.
void jq_locate_parse_error(jq_message* out, const jq_place* place);

JQ_END_C
