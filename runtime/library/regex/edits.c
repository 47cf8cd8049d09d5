// The primitives that cut a string at its matches: those of split, splits, sub and gsub.
#include "runtime/library/ops/arithmetic.h"
#include "runtime/library/regex/search.h"

static jq_value text_between(jq_value subject, size_t start, size_t end) {
  return start < end ? jq_string_slice(subject, start, end) : jq_empty_string();
}

// `all_flags` is an array: where the flags are a generator, jq cuts at the matches of each output in turn.
jq_value jq_op_regex_split(jq_value subject, jq_value pattern, jq_value all_flags) {
  if (jq_size(all_flags) == 0) return jq_array_push(jq_empty_array(), jq_retain(subject));
  jq_value pieces = jq_empty_array();
  size_t start = 0;
  for (uint32_t i = 0; i < jq_size(all_flags); i++) {
    jq_search search;
    jq_value flags = jq_array_get(all_flags, i);
    for (jq_search_begin(&search, subject, pattern, flags); jq_search_next(&search); start = search.bounds[1]) {
      pieces = jq_array_push(pieces, text_between(subject, start, search.bounds[0]));
    }
    jq_release(flags);
    if (search.failed) return jq_search_end(&search, pieces);
  }
  return jq_array_push(pieces, text_between(subject, start, jq_string_length(subject)));
}

// Puts the string `text` in place of each match.
jq_value jq_op_regex_replace(jq_value subject, jq_value pattern, jq_value flags, jq_value text) {
  jq_search search;
  jq_search_begin(&search, subject, pattern, flags);
  if (!jq_search_next(&search)) return jq_search_end(&search, jq_retain(subject));
  jq_value result = jq_empty_string();
  size_t start = 0;
  do {
    if (start < search.bounds[0])
      result = jq_string_append(result, search.text.bytes + start, search.bounds[0] - start);
    if (jq_string_length(text) > 0) result = jq_string_concat(result, text);
    start = search.bounds[1];
  } while (jq_search_next(&search));
  if (start < search.text.length)
    result = jq_string_append(result, search.text.bytes + start, search.text.length - start);
  return jq_search_end(&search, result);
}

// The text before each match and its captures, in turn, and then the text after the last match.
jq_value jq_op_regex_pieces(jq_value subject, jq_value pattern, jq_value flags) {
  enum { USUAL_PIECES = 7 };
  jq_search search;
  jq_value pieces = jq_array_with_capacity(USUAL_PIECES);
  size_t start = 0;
  for (jq_search_begin(&search, subject, pattern, flags); jq_search_next(&search); start = search.bounds[1]) {
    pieces = jq_array_push(pieces, text_between(subject, start, search.bounds[0]));
    pieces = jq_array_push(pieces, jq_search_captures(&search));
  }
  return jq_search_end(&search, jq_array_push(pieces, text_between(subject, start, search.text.length)));
}

// Consumes `results`, and returns it unique, with at least `count` strings.
static inline jq_value with_results(jq_value results, uint32_t count) {
  if (!jq_is_unique(results)) results = jq_array_unshare(results, count);
  while (jq_size(results) < count) results = jq_array_push(results, jq_empty_string());
  return results;
}

// Consumes `string`. The `tail` may be null.
static inline jq_value followed_by(jq_value string, jq_value tail) {
  if (jq_is(tail, JQ_NULL) || jq_string_length(tail) == 0) return string;
  return jq_string_length(string) == 0 ? jq_retain(tail) : jq_string_concat(string, tail);
}

// The nth result takes the text before a match and the nth of its replacements. jq leaves the others as they are.
jq_value jq_op_regex_splice(jq_value results, jq_value gap, jq_value replacements) {
  results = with_results(results, jq_size(replacements));
  for (uint32_t i = 0; i < jq_size(replacements); i++) {
    jq_value replacement = jq_array_get(replacements, i);
    if (!jq_is(replacement, JQ_STRING) && !jq_is(replacement, JQ_NULL)) {
      jq_value failure = jq_plus(jq_retain(gap), replacement);
      jq_release(replacement);
      jq_release(results);
      return failure;
    }
    jq_value* result = &jq_array_items(results)[i];
    *result = followed_by(followed_by(*result, gap), replacement);
    jq_release(replacement);
  }
  return results;
}

// Ends each result with the text after the last match. Where nothing was replaced, the result is the subject.
jq_value jq_op_regex_finish(jq_value results, jq_value tail, jq_value subject) {
  if (jq_size(results) == 0) return jq_array_push(results, jq_retain(subject));
  results = with_results(results, 0);
  jq_value* items = jq_array_items(results);
  for (uint32_t i = 0; i < jq_size(results); i++) items[i] = followed_by(items[i], tail);
  return results;
}
