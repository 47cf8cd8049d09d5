#include "runtime/library/regex/literals.h"

#include "runtime/core/base/bytes.h"
#include "runtime/core/text/search.h"
#include "runtime/core/text/utf8.h"

enum { CASE_BIT = 0x20, LONGEST_CHARACTER = 4, FIRST_WINDOW = 256, WINDOW_GROWTH = 4 };

typedef enum punctuation { BEGIN_CHOICE = 0xFC, NEXT_BRANCH, END_CHOICE, BREAK } punctuation;

static bool is_punctuation(char byte) { return (uint8_t)byte >= BEGIN_CHOICE; }

// Collecting

void jq_literals_add(jq_literals* literals, uint32_t code_point) {
  char bytes[LONGEST_CHARACTER];
  jq_buffer_append(&literals->texts, bytes, jq_utf8_encode(code_point, bytes));
}

void jq_literals_break(jq_literals* literals) {
  jq_buffer* texts = &literals->texts;
  if (texts->length > 0 && !is_punctuation(texts->bytes[texts->length - 1])) jq_buffer_push(texts, (char)BREAK);
}

void jq_literals_discard(jq_literals* literals, size_t mark) {
  literals->texts.length = mark;
  jq_literals_break(literals);
}

void jq_literals_branch(jq_literals* literals) { jq_buffer_push(&literals->texts, (char)NEXT_BRANCH); }

// The branches of inner choices need no telling apart from these, since each of them has a literal.
static bool has_branch_without_literal(jq_text branches) {
  bool has_literal = false;
  for (size_t i = 0; i < branches.length; i++) {
    if ((uint8_t)branches.bytes[i] == NEXT_BRANCH) {
      if (!has_literal) return true;
      has_literal = false;
    }
    has_literal |= !is_punctuation(branches.bytes[i]);
  }
  return !has_literal;
}

void jq_literals_end_choice(jq_literals* literals, size_t mark) {
  jq_buffer* texts = &literals->texts;
  size_t length = texts->length - mark;
  if (has_branch_without_literal((jq_text){texts->bytes + mark, length})) {
    jq_literals_discard(literals, mark);
    return;
  }
  jq_buffer_push(texts, (char)BEGIN_CHOICE);
  memmove(texts->bytes + mark + 1, texts->bytes + mark, length);
  texts->bytes[mark] = (char)BEGIN_CHOICE;
  jq_buffer_push(texts, (char)END_CHOICE);
  literals->has_choices = true;
}

// Searching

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

// A place in the literals.
typedef struct cursor {
  const char* next;
  const char* end;
  bool ignore_case;
} cursor;

// Each of these steps over a part of the literals, and returns the earliest place at which that part can end in `text`
// if it starts at `start` or later. Both places may be JQ_NOT_FOUND.
static size_t pass_sequence(cursor* at, jq_text text, size_t start);

static size_t pass_literal(cursor* at, jq_text text, size_t start) {
  jq_text literal = {at->next, 0};
  for (; at->next < at->end && !is_punctuation(*at->next); at->next++) literal.length++;
  if (start == JQ_NOT_FOUND) return start;
  size_t found = (at->ignore_case ? find_ignoring_case : jq_text_find)(text, start, literal);
  return found == JQ_NOT_FOUND ? found : found + literal.length;
}

static size_t pass_choice(cursor* at, jq_text text, size_t start) {
  size_t earliest = JQ_NOT_FOUND;
  while ((uint8_t)*at->next++ != END_CHOICE) {
    size_t end = pass_sequence(at, text, start);
    if (end < earliest) text.length = earliest = end;
  }
  return earliest;
}

static size_t pass_sequence(cursor* at, jq_text text, size_t start) {
  while (at->next < at->end) {
    switch ((uint8_t)*at->next) {
      case NEXT_BRANCH:
      case END_CHOICE: return start;
      case BREAK: at->next++; break;
      case BEGIN_CHOICE: start = pass_choice(at, text, start); break;
      default: start = pass_literal(at, text, start);
    }
  }
  return start;
}

static bool occur_in(const jq_literals* literals, jq_text text) {
  const jq_buffer* texts = &literals->texts;
  if (texts->length == 0) return true;
  cursor at = {texts->bytes, texts->bytes + texts->length, literals->ignore_case};
  return pass_sequence(&at, text, 0) != JQ_NOT_FOUND;
}

bool jq_literals_may_occur(const jq_literals* literals, jq_text text) {
  // Without the windows, a global search would look through all the rest for an absent branch before each match.
  for (size_t window = FIRST_WINDOW; literals->has_choices && window < text.length; window *= WINDOW_GROWTH) {
    if (occur_in(literals, (jq_text){text.bytes, window})) return true;
  }
  return occur_in(literals, text);
}
