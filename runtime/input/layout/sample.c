#include "runtime/input/layout/sample.h"

#include <stdlib.h>

#include "runtime/core/base/bytes.h"
#include "runtime/core/json/salvage.h"
#include "runtime/input/layout/builder.h"
#include "runtime/input/layout/matcher.h"
#include "runtime/input/layout/text_index.h"

static const char* pass_whitespace(const char* text, const char* limit) {
  while (text < limit && jq_is_whitespace(*text)) text++;
  return text;
}

const char* jq_pass_plain_key(const char* text, const char* limit, jq_text* key) {
  text = pass_whitespace(text, limit);
  if (text >= limit || *text != '"') return NULL;
  key->bytes = ++text;
  while (text < limit && *text != '"' && *text != '\\' && (uint8_t)*text >= ' ') text++;
  key->length = text - key->bytes;
  if (text >= limit || *text != '"') return NULL;
  text = pass_whitespace(text + 1, limit);
  if (text >= limit || *text != ':') return NULL;
  text = pass_whitespace(text + 1, limit);
  return text < limit ? text : NULL;
}

size_t jq_sample_records(jq_profile* profile, jq_text text, size_t length, jq_separation separation, size_t most) {
  // A layout that knows nothing and keeps nothing makes the matcher a plain validator.
  jq_layout* blank = jq_build_layout(&(jq_path_profile){0}, jq_null(), false);
  jq_matcher validator = {
      blank, blank, jq_best_match_routines(), text.bytes, jq_is_within_lines(separation), .text_origin = text.bytes};
  jq_text_index index = {0};
  jq_index_text(&index, text);
  const uint32_t* stop = index.stops;

  size_t count = 0;
  for (const char *next = text.bytes, *end = next + length; next && count < most;) {
    next += strspn(next, " \t\r\n,");
    const char* record = separation == JQ_BY_PARTS ? jq_likely_record(text.bytes, next, end) : NULL;
    if (separation == JQ_BY_MEMBERS) record = jq_pass_plain_key(next, end, &(jq_text){0});
    if (record) next = record;
    if (next >= end) break;
    while (text.bytes + *stop < next) stop++;
    jq_node unwanted;
    validator.depth = 0;
    bool is_container = *next == '{' || *next == '[';
    const char* record_end =
        is_container ? validator.routines.value(&validator, blank->root, (jq_point){next, stop}, &unwanted).text : NULL;
    if (record_end) {
      jq_profile_add(profile, next);
      count++;
    }
    next = record_end ? record_end : memchr(next, separation >= JQ_BY_COMMAS ? ',' : '\n', end - next);
  }
  jq_text_index_free(&index);
  free(blank);
  return count;
}
