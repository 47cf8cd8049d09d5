#include "runtime/library/ops/split.h"

#include "runtime/core/text/search.h"
#include "runtime/core/text/utf8.h"
#include "runtime/core/value/array.h"
#include "runtime/library/reuse/characters.h"

static jq_value split_characters(jq_value string) {
  jq_text text = jq_string_text(&string);
  jq_value characters = jq_array_with_capacity(jq_character_count(string));
  for (const char* cursor = text.bytes; cursor < text.bytes + text.length;) {
    const char* start = cursor;
    jq_utf8_next(&cursor);
    characters = jq_array_push(characters, jq_string(start, (size_t)(cursor - start)));
  }
  return characters;
}

jq_value jq_string_split(jq_value string, jq_value separator) {
  jq_text text = jq_string_text(&string);
  jq_text mark = jq_string_text(&separator);
  if (text.length == 0) return jq_empty_array();
  if (mark.length == 0) return split_characters(string);
  jq_value pieces = jq_array_with_capacity(4);
  size_t start = 0;
  for (size_t end; (end = jq_text_find(text, start, mark)) != JQ_NOT_FOUND; start = end + mark.length) {
    pieces = jq_array_push(pieces, jq_string_slice(string, start, end));
  }
  return jq_array_push(pieces, jq_string_slice(string, start, text.length));
}
