// Rows as text: results of the filter, or the elements of an array that is only printed.
//
// A Print writes them as they are merged. A Spool of text holds them back until the residual program gets there, which
// is after its input has proved valid. The only rows that either is fed are held errors, the first of which ends it.
#pragma once

#include "runtime/execution/operators/operator.h"

JQ_BEGIN_C

// These two print one output of the fragment, which they borrow, into a local state. `key` is as for jq_write_child.
void jq_print_row(const jq_physical* self, jq_value* state, jq_value key, jq_value row);
void jq_print_template(const jq_physical* self, jq_value* state, const jq_template* row);

// Prints a child into a total, bit by bit, since it may have huge parts that are text already.
void jq_print_large_child(jq_physical* self, jq_value* state, jq_value key, jq_value child);

// Consumes the result of a Spool that has printed members, and makes it an object.
jq_value jq_as_printed_object(jq_value array);

// As jq_op_emit.
jq_value jq_emit_text(jq_query* query, jq_value address);

JQ_END_C
