// Rows as text: results of the filter, or the elements of an array that is only printed.
//
// A Print writes them as they are merged. A Spool of text holds them back until the residual program gets there, which
// is after its input has proved valid. The only rows that either is fed are held errors, the first of which ends it.
#pragma once

#include "runtime/execution/operators/operator.h"

JQ_BEGIN_C

// These two print one output of the fragment, which they borrow, into a local state.
void jq_print_row(const jq_physical* self, jq_value* state, jq_value row);
void jq_print_template(const jq_physical* self, jq_value* state, const jq_template* row);

// As jq_op_emit.
jq_value jq_emit_text(jq_query* query, jq_value text);

JQ_END_C
