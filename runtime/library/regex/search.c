#include "runtime/library/regex/search.h"

#include "runtime/core/program/error.h"
#include "runtime/core/value/object.h"
#include "runtime/library/builtins/support.h"

// Returns false if a letter is not a flag.
static bool read_flags(jq_text flags, unsigned* options) {
  for (size_t i = 0; i < flags.length; i++) {
    switch (flags.bytes[i]) {
      case 'g': *options |= JQ_REGEX_GLOBAL; break;
      case 'i': *options |= JQ_REGEX_IGNORE_CASE; break;
      case 'x': *options |= JQ_REGEX_EXTENDED; break;
      case 'n': *options |= JQ_REGEX_SKIP_EMPTY; break;
      case 'l': *options |= JQ_REGEX_LONGEST; break;
      case 'm':
      case 'p': *options |= JQ_REGEX_DOT_ALL; break;
      case 's': break;  // `^` and `$` are anchored to the whole subject anyway.
      default: return false;
    }
  }
  return true;
}

// Returns null, or raises.
__attribute__((noinline)) static jq_value check_operands(jq_search* search, jq_value pattern, jq_value flags) {
  if (!jq_is(search->subject, JQ_STRING))
    return jq_raisef("%V cannot be matched, as it is not a string", search->subject);
  if (!jq_is(pattern, JQ_STRING)) return jq_raisef("%V is not a string", pattern);
  if (jq_is(flags, JQ_NULL)) return jq_null();
  if (!jq_is(flags, JQ_STRING)) return jq_raisef("%V is not a string", flags);
  if (!read_flags(jq_string_text(&flags), &search->options))
    return jq_raisef("%S is not a valid modifier string", flags);
  return jq_null();
}

bool jq_search_prepare(jq_search* search, jq_value pattern, jq_value flags) {
  bool is_global = jq_same_bits(flags, JQ_WORD("g"));
  search->options = is_global ? JQ_REGEX_GLOBAL : 0;
  search->text = (jq_text){0};
  bool is_usual =
      jq_is(search->subject, JQ_STRING) && jq_is(pattern, JQ_STRING) && (is_global || jq_is(flags, JQ_NULL));
  if (!is_usual && jq_is_failed(check_operands(search, pattern, flags))) return false;
  search->text = jq_string_text(&search->subject);
  search->is_ascii = jq_string_is_ascii(search->subject);
  search->regex = jq_regex_lookup(pattern, search->options, search->is_ascii);
  return search->regex != NULL;
}

bool jq_search_next(jq_search* search) {
  if (search->failed || search->resume > search->text.length) return false;
  if (search->text.length - search->resume < search->regex->shortest_match) return false;
  jq_regex_outcome outcome =
      jq_regex_find(search->regex, search->text, search->resume, search->options, &search->bounds);
  search->failed = outcome == JQ_REGEX_FAILED;
  search->resume = SIZE_MAX;
  if (outcome != JQ_REGEX_FOUND) return false;
  if (search->options & JQ_REGEX_GLOBAL) {
    size_t end = search->bounds[1];
    search->resume = end > search->bounds[0] ? end : jq_regex_step(search->text, end);
  }
  return true;
}

jq_byte_range jq_search_range(const jq_search* search, uint32_t group) {
  // jq reports every group of an empty match as empty and in the same place.
  const size_t* bounds = search->bounds[0] == search->bounds[1] ? search->bounds : search->bounds + 2 * (size_t)group;
  return (jq_byte_range){bounds[0], bounds[1]};
}

jq_value jq_search_group(const jq_search* search, uint32_t group) {
  jq_byte_range range = jq_search_range(search, group);
  return range.start == PCRE2_UNSET ? jq_null() : jq_string_slice(search->subject, range.start, range.end);
}

jq_value jq_search_name(const jq_search* search, uint32_t group) {
  jq_text name = search->regex->names[group - 1];
  return name.length ? jq_string(name.bytes, name.length) : jq_null();
}

jq_value jq_search_captures(const jq_search* search) {
  if (!search->regex->has_names) return jq_empty_object();
  jq_value captures = jq_object_with_capacity(search->regex->group_count);
  for (uint32_t group = 1; group <= search->regex->group_count; group++) {
    jq_value name = jq_search_name(search, group);
    if (jq_is(name, JQ_STRING)) captures = jq_object_set(captures, name, jq_search_group(search, group));
    jq_release(name);
  }
  return captures;
}
