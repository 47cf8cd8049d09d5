// `contains_any`, `startswith_any` and `endswith_any`.
#include "runtime/core/base/bytes.h"
#include "runtime/core/program/error.h"
#include "runtime/core/text/search.h"
#include "runtime/core/value/array.h"
#include "runtime/library/builtins/primitives.h"
#include "runtime/library/builtins/string_set.h"
#include "runtime/library/reuse/lists.h"

static const void* index_parts(jq_value list, jq_buffer* memory) {
  return jq_string_set_new(memory, list, JQ_ANYWHERE);
}
static const void* index_prefixes(jq_value list, jq_buffer* memory) {
  return jq_string_set_new(memory, list, JQ_AT_START);
}
static const void* index_suffixes(jq_value list, jq_buffer* memory) {
  return jq_string_set_new(memory, list, JQ_AT_END);
}

JQ_ALWAYS_INLINE bool has_part(jq_text text, jq_text part, jq_anchor anchor) {
  if (part.length > text.length) return false;
  if (anchor == JQ_ANYWHERE) return jq_text_find(text, 0, part) != JQ_NOT_FOUND;
  return memcmp(text.bytes + (anchor == JQ_AT_END ? text.length - part.length : 0), part.bytes, part.length) == 0;
}

JQ_ALWAYS_INLINE jq_value match_any(const char* name, jq_value input, jq_value list, jq_anchor anchor,
                                    jq_list_indexer indexer) {
  if (!jq_is(list, JQ_ARRAY)) return jq_raisef("%s takes an array of strings, not %V", name, list);
  bool is_string = jq_is(input, JQ_STRING);
  const jq_string_set* set = jq_list_index(list, indexer);
  if (set) return jq_bool(is_string && jq_string_set_matches(set, jq_string_text(&input)));

  // It goes on after a match, since a bad element is an error wherever it stands.
  bool is_found = false;
  for (uint32_t i = 0; i < jq_size(list); i++) {
    jq_value part = jq_array_get(list, i);
    if (!jq_is(part, JQ_STRING)) {
      jq_raisef("%s takes an array of strings, but this one has %V", name, part);
      jq_release(part);
      return jq_failed();
    }
    is_found = is_found || (is_string && has_part(jq_string_text(&input), jq_string_text(&part), anchor));
    jq_release(part);
  }
  return jq_bool(is_found);
}

jq_value jq_op_contains_any(jq_value input, jq_value list) {
  return match_any("contains_any", input, list, JQ_ANYWHERE, index_parts);
}

jq_value jq_op_startswith_any(jq_value input, jq_value list) {
  return match_any("startswith_any", input, list, JQ_AT_START, index_prefixes);
}

jq_value jq_op_endswith_any(jq_value input, jq_value list) {
  return match_any("endswith_any", input, list, JQ_AT_END, index_suffixes);
}
