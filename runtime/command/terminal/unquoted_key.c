#include "runtime/command/terminal/unquoted_key.h"

#include <ctype.h>

#include "runtime/input/io/problem.h"

enum { LONGEST_KEY = 100 };

static bool is_in_name(char byte) { return isalnum((uint8_t)byte) || byte == '_'; }
static bool is_digit(char byte) { return isdigit((uint8_t)byte); }

// Of the punctuation that keys often have, this leaves out only the dot, which would be read as another step.
static bool is_in_key(char byte) {
  return is_in_name(byte) || (uint8_t)byte >= 0x80 || (byte && strchr("-@$/:", byte));
}

static bool consists_of(jq_text text, bool (*accepts)(char)) {
  for (size_t i = 0; i < text.length; i++) {
    if (!accepts(text.bytes[i])) return false;
  }
  return true;
}

// Whether the dot at `dot` comes after the digits of a number.
static bool is_decimal_point(const char* source, const char* dot) {
  const char* word = dot;
  while (word > source && is_in_name(word[-1])) word--;
  return word < dot && is_digit(*word);
}

jq_unquoted_key jq_find_unquoted_key(jq_text source, size_t offset) {
  const char *start = source.bytes + offset, *limit = source.bytes + source.length;
  // `.2xx` starts with a number.
  if (start < limit && *start == '.') start++;
  if (start >= limit || !is_in_key(*start)) return (jq_unquoted_key){0};
  const char* end = start;
  while (start > source.bytes && end - start <= LONGEST_KEY && is_in_key(start[-1])) start--;
  bool follows_dot = start > source.bytes && start[-1] == '.' && !is_decimal_point(source.bytes, start - 1);
  while (end < limit && end - start <= LONGEST_KEY && is_in_key(*end) && (follows_dot || *end != ':')) end++;
  jq_text key = {start, end - start};
  if (key.length == 0 || key.length > LONGEST_KEY) return (jq_unquoted_key){0};
  bool is_name = consists_of(key, is_in_name) && !is_digit(*start);
  bool is_code = strchr("-/:", end[-1]) || memmem(start, key.length, "//", 2) || consists_of(key, is_digit);
  return is_name || is_code ? (jq_unquoted_key){0} : (jq_unquoted_key){key, follows_dot};
}

void jq_advise_quotes(jq_buffer* out, jq_unquoted_key key) {
  jq_buffer_printf(out, "if this is one key, put it in quotes: %s\"%.*s\"", key.follows_dot ? "." : "",
                   (int)key.text.length, key.text.bytes);
  bool may_be_variable =
      *key.text.bytes == '$' && consists_of((jq_text){key.text.bytes + 1, key.text.length - 1}, is_in_name);
  if (key.follows_dot && may_be_variable)
    jq_buffer_printf(out, "; if a variable holds the key, write .[%.*s]", (int)key.text.length, key.text.bytes);
}
