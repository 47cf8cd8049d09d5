// The primitives that report matches: those of test, match, capture and scan.
#include "runtime/core/text/utf8.h"
#include "runtime/core/value/object.h"
#include "runtime/library/builtins/support.h"
#include "runtime/library/regex/primitives.h"
#include "runtime/library/regex/search.h"

jq_value jq_op_regex_test(jq_value subject, jq_value pattern, jq_value flags) {
  jq_search search;
  jq_search_begin(&search, subject, pattern, flags);
  search.options |= JQ_REGEX_TEST_ONLY;
  return jq_search_end(&search, jq_bool(jq_search_next(&search)));
}

// A place in the subject. Counting on from the last keeps the work linear in the number of matches.
typedef struct landmark {
  size_t byte;
  size_t code_point;
} landmark;

static size_t count_between(const jq_search* search, size_t start, size_t end) {
  return search->is_ascii ? end - start : jq_utf8_count((jq_text){search->text.bytes + start, end - start});
}

static landmark move_to(const jq_search* search, landmark from, size_t byte) {
  return (landmark){byte, byte >= from.byte ? from.code_point + count_between(search, from.byte, byte)
                                            : from.code_point - count_between(search, byte, from.byte)};
}

// The first three members of the object for a match or a group, with room for the fourth.
static jq_value describe(const jq_search* search, uint32_t group, landmark near) {
  jq_byte_range range = jq_search_range(search, group);
  double offset = range.start == PCRE2_UNSET ? -1 : (double)move_to(search, near, range.start).code_point;
  size_t length = range.start == PCRE2_UNSET ? 0 : count_between(search, range.start, range.end);
  jq_value object = jq_object_set(jq_object_with_capacity(4), JQ_WORD("offset"), jq_number(offset));
  // In jq, an empty group has its string before its length.
  bool string_first = group > 0 && length == 0;
  if (string_first) object = jq_object_set(object, JQ_WORD("string"), jq_search_group(search, group));
  object = jq_object_set(object, JQ_WORD("length"), jq_number((double)length));
  return string_first ? object : jq_object_set(object, JQ_WORD("string"), jq_search_group(search, group));
}

jq_value jq_op_regex_matches(jq_value subject, jq_value pattern, jq_value flags) {
  jq_search search;
  jq_value matches = jq_empty_array();
  landmark start = {0, 0};
  for (jq_search_begin(&search, subject, pattern, flags); jq_search_next(&search);) {
    start = move_to(&search, start, search.bounds[0]);
    jq_value groups = jq_empty_array();
    for (uint32_t group = 1; group <= search.regex->group_count; group++) {
      jq_value name = jq_search_name(&search, group);
      groups = jq_array_push(groups, jq_object_set(describe(&search, group, start), JQ_WORD("name"), name));
    }
    matches = jq_array_push(matches, jq_object_set(describe(&search, 0, start), JQ_WORD("captures"), groups));
  }
  return jq_search_end(&search, matches);
}

static jq_value collect(jq_value subject, jq_value pattern, jq_value flags, jq_value (*report)(const jq_search*)) {
  jq_search search;
  jq_value results = jq_empty_array();
  for (jq_search_begin(&search, subject, pattern, flags); jq_search_next(&search);) {
    results = jq_array_push(results, report(&search));
  }
  return jq_search_end(&search, results);
}

jq_value jq_op_regex_captures(jq_value subject, jq_value pattern, jq_value flags) {
  return collect(subject, pattern, flags, jq_search_captures);
}

static jq_value match_or_groups(const jq_search* search) {
  uint32_t count = search->regex->group_count;
  if (count == 0) return jq_search_group(search, 0);
  jq_value groups = jq_array_with_capacity(count);
  for (uint32_t group = 1; group <= count; group++) groups = jq_array_push(groups, jq_search_group(search, group));
  return groups;
}

jq_value jq_op_regex_scan(jq_value subject, jq_value pattern, jq_value flags) {
  return collect(subject, pattern, flags, match_or_groups);
}
