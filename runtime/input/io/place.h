// Line accounting.
#pragma once

#include "runtime/core/json/exact_reader.h"

JQ_BEGIN_C

// jq reads a line in parts of this many bytes, and counts the line when it reads the last part.
enum { JQ_LINE_PART = 4095 };

// The shape of a run of text.
typedef struct jq_lines {
  size_t line_feeds;
  size_t tail;  // The bytes after the last of them, or all.
} jq_lines;

// A point between two bytes of input.
typedef struct jq_place {
  const char* file;  // NULL before the first.
  uint64_t line_feeds;
  uint64_t column;
  jq_position parser;  // As in parse errors, which count on from one file into the next.
} jq_place;

size_t jq_count_line_feeds(jq_text text);

// The shape of text that is known to have so many line feeds.
jq_lines jq_lines_of(jq_text text, size_t line_feeds);

void jq_place_advance(jq_place* place, jq_lines lines);
void jq_place_enter_file(jq_place* place, const char* file);

JQ_END_C
