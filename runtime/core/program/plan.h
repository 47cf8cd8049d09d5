// The plan: how a filter uses its input, as a tree of operators.
//
// ir/plan makes it before lowering, and the runtime only reads it. A *pipeline* is a Scan and the operators below it.
// The Scan's *fragment*, a program of its own, is run on each row of a source and feeds the *sinks*. What is left of
// the filter is the *residual* program. In place of the array that jq would have built, that has a *handle*: an array
// of the sinks' results. A Group has sinks of its own, and gives a handle for each key.
#pragma once

#include "runtime/core/program/program.h"

JQ_BEGIN_C

typedef enum jq_operator_kind {
#define JQ_OPERATOR(kind, name, implementation, rows, builtin, holds) JQ_##kind,
#include "runtime/core/program/operators.def"
#undef JQ_OPERATOR
  JQ_OPERATOR_KINDS
} jq_operator_kind;

typedef enum jq_row_need {
  JQ_ROWS_UNSEEN,
  JQ_ROWS_WHOLE,
  JQ_ROWS_AS_RESULT,   // The result is a row.
  JQ_ROWS_AS_ELEMENT,  // The result is an array of rows.
  JQ_ROWS_AS_READ,     // A later fragment is run on them.
} jq_row_need;

// What a Scan can take its rows from.
typedef enum jq_row_source {
  JQ_FROM_INPUTS = 1 << 0,
  JQ_FROM_RELATION = 1 << 1,
  JQ_FROM_ELEMENTS = 1 << 2,  // Of a huge array, or of the one that --slurp would make.
  JQ_FROM_MEMBERS = 1 << 3,   // Of a huge object.
  JQ_FROM_LINES = 1 << 4,     // Of the string that -Rs would make.
} jq_row_source;

// Operators and programs are known by their numbers in the plan.
enum { JQ_NONE = -1, JQ_UNBOUNDED_COUNT = -1 };

typedef struct jq_operator {
  jq_operator_kind kind;
  int32_t id;
  int32_t scope;     // The Scan or Group whose sink it is. For a Scan or Document, the Document that it is part of.
  int32_t first;     // The first operator whose scope it is.
  int32_t next;      // The next one with the same scope.
  int32_t fragment;  // Of a Scan, Stream or Fold. The outermost Document has its residual program here.
  int32_t document;  // For a Scan or Stream: the Document for a row that is itself huge.
  int32_t then;      // For a Scan that gathers the members of an object: the Scan that takes them once no key repeats.
  uint32_t sources;  // For a Scan: a set of jq_row_source.

  // A depth of nesting. For text: that of the array in which the rows are printed, or JQ_NONE if they are results.
  // For a Document: that at which it is printed, if nothing else looks at the members that have no Document themselves.
  // For a Stream: that of the subtrees which its rows are rebuilt from, or JQ_NONE for records.
  int32_t depth;
  int32_t count;        // How many rows are kept, unless `name` says.
  uint32_t dropped[2];  // For a Spool: how many rows are left out at its start, and at its end.
  bool from_end;        // Whether the rows are wanted from the last one backwards.
  bool cuts_arrays;     // For a sum of which only the start matters if it is an array.

  bool is_only_printed;  // For a Document: whether nothing looks at its keys either.
  jq_span span;          // The expression that it comes from.
  jq_value name;         // Frozen. The key of a Document, or the global variable that gives the count. Otherwise null.
} jq_operator;

typedef struct jq_plan jq_plan;
struct jq_plan {
  const jq_operator* operators;
  int32_t operator_count;
  int32_t document;  // The Document for a huge record and for --slurp.
  // For the parts of one that have no Document: Scans of an array and of an object that only validate, or only print.
  int32_t discard[2];
  int32_t copy[2];
  bool reads_input;      // Whether the filter calls `input` or `inputs`, so that records are not independent.
  bool scans_inputs;     // Whether a fragment takes them, and not only the filter.
  bool has_one_reader;   // Whether one Scan or Stream is all that does.
  bool reads_file_name;  // Whether a Document's fragment does, which under --slurp would give the last one.
  bool keeps_identity;   // Whether the filter can tell a value from a copy of it.
  jq_text source;        // What spans refer to.

  // Program 0 is the filter. Another may be compiled only now, so one thread at a time may ask. It is NULL if the
  // filter does as well without it, which only that of the outermost Document or of a Stream can be.
  const jq_program* (*program)(const jq_plan* self, int32_t number);
};

// The Scan that takes the value of `document` from such a source, or JQ_NONE. So it is if `document` is.
static inline int32_t jq_scan_of_document(const jq_plan* plan, int32_t document, jq_row_source source) {
  int32_t part = document == JQ_NONE ? JQ_NONE : plan->operators[document].first;
  while (part != JQ_NONE && !(plan->operators[part].sources & source)) part = plan->operators[part].next;
  return part;
}

JQ_END_C
