// The builtins that find a string in a string, or an element in a sorted array.
#include "runtime/library/builtins/search.h"

#include "runtime/core/text/search.h"
#include "runtime/core/text/utf8.h"
#include "runtime/core/value/compare.h"
#include "runtime/library/builtins/inspect.h"
#include "runtime/library/ops/index.h"

// Both operands are strings. Matches may overlap, and their positions count code points.
jq_value jq_op_string_indices(jq_value string, jq_value needle) {
  jq_text text = jq_string_text(&string);
  jq_text wanted = jq_string_text(&needle);
  jq_value positions = jq_empty_array();
  if (wanted.length == 0) return positions;
  size_t counted = 0;
  size_t position = 0;
  for (size_t at = jq_text_find(text, 0, wanted); at != JQ_NOT_FOUND; at = jq_text_find(text, at + 1, wanted)) {
    position += jq_utf8_count((jq_text){text.bytes + counted, at - counted});
    counted = at;
    positions = jq_array_push(positions, jq_number((double)position));
  }
  return positions;
}

// The first of the positions above, or null.
jq_value jq_op_string_index(jq_value string, jq_value needle) {
  jq_text text = jq_string_text(&string);
  size_t at = jq_string_length(needle) ? jq_text_find(text, 0, jq_string_text(&needle)) : JQ_NOT_FOUND;
  return at == JQ_NOT_FOUND ? jq_null() : jq_number((double)jq_utf8_count((jq_text){text.bytes, at}));
}

jq_value jq_as_empty_array(jq_value value) {
  jq_value length = jq_op_length(value);
  if (jq_is_failed(length)) return length;
  return jq_number_value(length) == 0 ? jq_empty_array() : jq_op_index(value, length);
}

jq_value jq_op_bsearch(jq_value array, jq_value target) {
  if (!jq_is(array, JQ_ARRAY)) array = jq_as_empty_array(array);
  if (jq_is_failed(array)) return array;
  // Among equal elements, jq finds the one that probing the lower middle leads to.
  uint32_t low = 0;
  uint32_t high = jq_size(array);
  while (low < high) {
    uint32_t middle = low + (high - low - 1) / 2;
    jq_value element = jq_array_get(array, middle);
    int order = jq_size(array) == 1 ? -jq_compare(target, element) : jq_compare(element, target);
    jq_release(element);
    if (order == 0) return jq_number(middle);
    if (order < 0) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return jq_number(-1.0 - low);
}
