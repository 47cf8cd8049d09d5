#include "runtime/library/reuse/characters.h"

#include "runtime/core/text/utf8.h"
#include "runtime/core/value/string.h"

enum { REMEMBERED = 4, SHORT_WALK = 256 };
#define UNCOUNTED SIZE_MAX

typedef struct place {
  size_t character;
  size_t byte;
} place;

typedef struct bookmark {
  jq_value string;  // Retained, so that its bits keep their meaning.
  size_t count;     // Of its characters, or UNCOUNTED.
  place recent[2];  // The latest first. A program may work from both ends.
} bookmark;

// The one that was used last comes first.
static __thread bookmark bookmarks[REMEMBERED];

static bookmark* bookmark_of(jq_value string) {
  size_t found = 0;
  while (found < REMEMBERED - 1 && !jq_same_bits(bookmarks[found].string, string)) found++;
  bookmark mark = bookmarks[found];
  if (!jq_same_bits(mark.string, string)) {
    jq_release(mark.string);
    mark = (bookmark){jq_retain(string), UNCOUNTED};
  }
  for (; found > 0; found--) bookmarks[found] = bookmarks[found - 1];
  bookmarks[0] = mark;
  return bookmarks;
}

size_t jq_character_count(jq_value string) {
  if (jq_string_is_ascii(string)) return jq_string_length(string);
  jq_text text = jq_string_text(&string);
  if (text.length <= SHORT_WALK) return jq_utf8_count(text);
  bookmark* mark = bookmark_of(string);
  if (mark->count == UNCOUNTED) mark->count = jq_utf8_count(text);
  return mark->count;
}

static size_t distance(place from, size_t position) {
  return from.character < position ? position - from.character : from.character - position;
}

static size_t walk(jq_text text, place from, size_t position) {
  if (from.character <= position)
    return from.byte +
           jq_utf8_skip((jq_text){text.bytes + from.byte, text.length - from.byte}, distance(from, position));
  while (from.character > position) from.character -= !jq_utf8_is_continuation(text.bytes[--from.byte]);
  return from.byte;
}

static place nearer(place a, place b, size_t position) {
  return distance(a, position) <= distance(b, position) ? a : b;
}

// The byte offset of a character, or the length in bytes if there are no more characters than that.
static size_t offset_of(jq_value string, size_t position) {
  jq_text text = jq_string_text(&string);
  if (position >= text.length) return text.length;
  if (position <= SHORT_WALK) return jq_utf8_skip(text, position);

  // A short way from the end leaves the bookmark as it is.
  bookmark* mark = bookmark_of(string);
  place end = {mark->count, text.length};
  if (position >= end.character) return text.length;
  if (distance(end, position) <= SHORT_WALK) return walk(text, end, position);

  place from =
      nearer(nearer(mark->recent[0], mark->recent[1], position), nearer((place){0, 0}, end, position), position);
  size_t byte = walk(text, from, position);
  if (byte == text.length) return byte;
  if (distance(mark->recent[0], position) > SHORT_WALK) mark->recent[1] = mark->recent[0];
  mark->recent[0] = (place){position, byte};
  return byte;
}

jq_value jq_character_slice(jq_value string, size_t start, size_t end) {
  if (jq_string_is_ascii(string)) return jq_string_slice(string, start, end);
  size_t first = offset_of(string, start);
  jq_value slice = jq_string_slice(string, first, offset_of(string, end));
  // Dropping characters one by one must not count the rest each time.
  size_t count = jq_same_bits(bookmarks->string, string) ? bookmarks->count : UNCOUNTED;
  if (count != UNCOUNTED && jq_string_length(slice) > SHORT_WALK)
    bookmark_of(slice)->count = (end < count ? end : count) - start;
  return slice;
}

void jq_forget_characters(void) {
  for (size_t i = 0; i < REMEMBERED; i++) jq_release(bookmarks[i].string);
  memset(bookmarks, 0, sizeof bookmarks);
}
