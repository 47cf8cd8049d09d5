// A message for the user that knows where its line numbers are, so that --report can give them as numbers.
#pragma once

#include "runtime/input/io/problem.h"

JQ_BEGIN_C

// All zeros is an empty one.
typedef struct jq_message {
  jq_buffer text;
  jq_buffer line_numbers;  // Of jq_line_number, in order.
} jq_message;

// The digits of one, in the text.
typedef struct jq_line_number {
  size_t start;
  size_t end;
} jq_line_number;

// Appends the number of a line of the input.
void jq_message_add_line(jq_message* message, uint64_t line);

// Takes the digits that follow `phrase` for a line number, if the text has that phrase from `start` on.
void jq_message_mark_line(jq_message* message, size_t start, const char* phrase);

// The whole message for a problem.
jq_message jq_problem_message(jq_problem problem, const char* file);

void jq_message_free(jq_message* message);

JQ_END_C
