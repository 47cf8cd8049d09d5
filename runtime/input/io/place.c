#include "runtime/input/io/place.h"

#include <string.h>

#include "runtime/core/processor/kernels.h"

size_t jq_count_line_feeds(jq_text text) {
  size_t count = jq_count_line_feeds_in_blocks(text.bytes, text.length / JQ_LINE_BLOCK);
  for (size_t i = text.length - text.length % JQ_LINE_BLOCK; i < text.length; i++) count += text.bytes[i] == '\n';
  return count;
}

jq_lines jq_lines_of(jq_text text, size_t line_feeds) {
  if (line_feeds == 0) return (jq_lines){0, text.length};
  const char* last = memrchr(text.bytes, '\n', text.length);
  return (jq_lines){line_feeds, text.bytes + text.length - last - 1};
}

void jq_place_advance(jq_place* place, jq_lines lines) {
  if (lines.line_feeds > 0) place->column = place->parser.column = 0;
  place->line_feeds += lines.line_feeds;
  place->parser.line += lines.line_feeds;
  place->column += lines.tail;
  place->parser.column += lines.tail;
}

void jq_place_enter_file(jq_place* place, const char* file) { *place = (jq_place){file, 0, 0, place->parser}; }
