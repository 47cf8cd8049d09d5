#include "runtime/regex/literals.h"

#include "runtime/base/bytes.h"
#include "runtime/text/search.h"
#include "runtime/text/utf8.h"

enum { CASE_BIT = 0x20, LONGEST_CHARACTER = 4 };
static const char separator = '\xFF';

void jq_literals_add(jq_literals* literals, uint32_t code_point) {
  char bytes[LONGEST_CHARACTER];
  jq_buffer_append(&literals->texts, bytes, jq_utf8_encode(code_point, bytes));
}

void jq_literals_break(jq_literals* literals) {
  jq_buffer* texts = &literals->texts;
  if (texts->length > 0 && texts->bytes[texts->length - 1] != separator) jq_buffer_push(texts, separator);
}

void jq_literals_discard(jq_literals* literals, size_t mark) {
  literals->texts.length = mark;
  jq_literals_break(literals);
}

// Also equates a few bytes that are not letters, which at worst leaves the answer to PCRE2.
static bool starts_with_ignoring_case(const char* bytes, jq_text literal) {
  for (size_t i = 0; i < literal.length; i++) {
    if ((bytes[i] | CASE_BIT) != (literal.bytes[i] | CASE_BIT)) return false;
  }
  return true;
}

static jq_lanes lanes_equal_ignoring_case(const char* bytes, char wanted) {
  return (jq_load_lanes(bytes) | CASE_BIT) == (signed char)(wanted | CASE_BIT);
}

static size_t find_ignoring_case(jq_text text, size_t start, jq_text literal) {
  size_t last = literal.length - 1;
  for (; start + last + JQ_LANES <= text.length; start += JQ_LANES) {
    unsigned candidates = jq_lane_bits(lanes_equal_ignoring_case(text.bytes + start, literal.bytes[0]) &
                                       lanes_equal_ignoring_case(text.bytes + start + last, literal.bytes[last]));
    for (; candidates; candidates &= candidates - 1) {
      size_t candidate = start + (size_t)__builtin_ctz(candidates);
      if (starts_with_ignoring_case(text.bytes + candidate, literal)) return candidate;
    }
  }
  for (; start + last < text.length; start++) {
    if (starts_with_ignoring_case(text.bytes + start, literal)) return start;
  }
  return JQ_NOT_FOUND;
}

bool jq_literals_may_occur(const jq_literals* literals, jq_text text) {
  const jq_buffer* texts = &literals->texts;
  size_t position = 0;
  for (size_t next = 0; next < texts->length; next++) {
    jq_text literal = {texts->bytes + next, 0};
    for (; next < texts->length && texts->bytes[next] != separator; next++) literal.length++;
    position = (literals->ignore_case ? find_ignoring_case : jq_text_find)(text, position, literal);
    if (position == JQ_NOT_FOUND) return false;
    position += literal.length;
  }
  return true;
}
