#include "runtime/input/reader/boundary.h"

#include "runtime/core/base/bytes.h"

static bool is_among(char byte, const char* set) { return strchr(set, byte) != NULL; }

jq_chunk_edges jq_edges_of_chunk(const jq_chunk* chunk, jq_syntax syntax) {
  bool ends_line = chunk->lines.tail == 0;
  if (syntax == JQ_SYNTAX_JSON_LINES) return (jq_chunk_edges){false, true, ends_line || chunk->ends_file};
  if (syntax == JQ_SYNTAX_RAW) return (jq_chunk_edges){chunk->text.length == 0, true, ends_line};

  const char *first = chunk->text.bytes, *end = first + chunk->text.length;
  while (first < end && jq_is_whitespace(*first)) first++;
  if (first == end) return (jq_chunk_edges){true, true};
  while (jq_is_whitespace(end[-1])) end--;
  // Within a line, the text could be inside a string.
  bool ends_value = ends_line ? !is_among(end[-1], ",:[{") : chunk->ends_file && is_among(end[-1], "]}");
  return (jq_chunk_edges){false, !is_among(*first, ",:]}"), ends_value};
}
