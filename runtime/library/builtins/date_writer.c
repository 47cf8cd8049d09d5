// Writing dates.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "runtime/library/builtins/calendar.h"
#include "runtime/library/builtins/date_text.h"

enum {
  MAX_DIRECTIVE = 32,
  MAX_FIELD = 1024,
  BATCH = 256,  // Room is made for so many bytes at a time.
};

static bool has_usual_widths(const struct tm* civil) {
  return civil->tm_year >= 1000 - JQ_TM_BASE_YEAR && civil->tm_year <= 9999 - JQ_TM_BASE_YEAR &&
         (unsigned)civil->tm_mon < 12 && (unsigned)civil->tm_mday < 100 && (unsigned)civil->tm_hour < 100 &&
         (unsigned)civil->tm_min < 100 && (unsigned)civil->tm_sec < 100;
}

static char* put_pair(char* out, unsigned number) {
  unsigned tens = number * 103 >> 10;  // A division by ten, for a number under 100.
  out[0] = (char)('0' + tens);
  out[1] = (char)('0' + number - 10 * tens);
  return out + 2;
}

static char* put_marked_pair(char* out, char mark, unsigned number) {
  *out = mark;
  return put_pair(out + 1, number);
}

static char* put_year(char* out, const struct tm* civil) {
  unsigned year = (unsigned)(civil->tm_year + JQ_TM_BASE_YEAR);
  return put_pair(put_pair(out, year / 100), year % 100);
}

// Returns the end of the field, or NULL if the directive is not one of these.
static char* put_numeric_field(char* out, char directive, const struct tm* civil) {
  switch (directive) {
    case 'Y': return put_year(out, civil);
    case 'm': return put_pair(out, civil->tm_mon + 1);
    case 'd': return put_pair(out, civil->tm_mday);
    case 'H': return put_pair(out, civil->tm_hour);
    case 'M': return put_pair(out, civil->tm_min);
    case 'S': return put_pair(out, civil->tm_sec);
    case 'F':
      return put_marked_pair(put_marked_pair(put_year(out, civil), '-', civil->tm_mon + 1), '-', civil->tm_mday);
    case 'T':
      return put_marked_pair(put_marked_pair(put_pair(out, civil->tm_hour), ':', civil->tm_min), ':', civil->tm_sec);
    default: return NULL;
  }
}

static const char* skip_any(const char* cursor, const char* end, const char* set) {
  while (cursor < end && strchr(set, *cursor)) cursor++;
  return cursor;
}

// strftime would read the fields as local time, whatever their zone.
static size_t put_epoch_seconds(char* out, const char* directive, const struct tm* civil) {
  size_t flags = strspn(directive, "%_-0^#");
  long width = strtol(directive + flags, NULL, 10);
  if (width >= MAX_FIELD) return MAX_FIELD;
  int64_t seconds = jq_seconds_from_civil(civil) - civil->tm_gmtoff;
  bool zeros = memchr(directive, '0', flags) != NULL;
  return (size_t)snprintf(out, MAX_FIELD, zeros ? "%0*" PRId64 : "%*" PRId64, (int)width, seconds);
}

// The end of the directive at `start`, with its flags, width and modifier.
static const char* directive_end(const char* start, const char* end) {
  const char* last = skip_any(skip_any(start + 1, end, "_-0^#"), end, "0123456789");
  if (last < end && (*last == 'E' || *last == 'O')) last++;
  return last < end ? last + 1 : end;
}

// Returns the end of the field, or NULL if it does not fit in MAX_FIELD bytes.
__attribute__((noinline)) static char* put_any_field(char* out, jq_text spelling, const struct tm* civil) {
  if (spelling.length >= MAX_DIRECTIVE) return NULL;
  char directive[MAX_DIRECTIVE] = {0};
  memcpy(directive, spelling.bytes, spelling.length);
  size_t length = directive[spelling.length - 1] == 's' ? put_epoch_seconds(out, directive, civil)
                                                        : strftime(out, MAX_FIELD, directive, civil);
  return length > 0 && length < MAX_FIELD ? out + length : NULL;
}

bool jq_write_date(jq_buffer* out, jq_text format, const struct tm* civil) {
  bool usual = has_usual_widths(civil);
  const char *cursor = format.bytes, *end = cursor + format.length;
  while (cursor < end) {
    char *to = jq_buffer_reserve(out, BATCH + MAX_FIELD), *limit = to + BATCH;
    while (cursor < end && to < limit) {
      if (*cursor != '%') {
        *to++ = *cursor++;
        continue;
      }
      char* field_end = usual && cursor + 1 < end ? put_numeric_field(to, cursor[1], civil) : NULL;
      const char* next = field_end ? cursor + 2 : directive_end(cursor, end);
      to = field_end ? field_end : put_any_field(to, (jq_text){cursor, next - cursor}, civil);
      if (!to) return false;
      cursor = next;
    }
    out->length = (size_t)(to - out->bytes);
  }
  return true;
}

// The end of the directive at `start` if it is one for a fraction, and otherwise NULL.
static const char* fraction_end(const char* start, const char* end) {
  const char* cursor = start + 1;
  if (cursor < end && *cursor == '.') cursor++;
  if (cursor < end && *cursor >= '1' && *cursor <= '9') cursor++;
  return cursor < end && *cursor == 'f' ? cursor + 1 : NULL;
}

static void append_fraction(jq_buffer* out, const char* directive, unsigned microseconds) {
  char digits[] = "000000000";
  put_pair(put_pair(put_pair(digits, microseconds / 10000), microseconds / 100 % 100), microseconds % 100);
  bool has_point = directive[1] == '.';
  char width = directive[1 + has_point];
  size_t count = width == 'f' ? 6 : width - '0';
  if (has_point && width == 'f' && microseconds % 1000 == 0) count = microseconds ? 3 : 0;
  if (has_point && count > 0) jq_buffer_push(out, '.');
  jq_buffer_append(out, digits, count);
}

bool jq_write_precise_date(jq_buffer* out, jq_text format, const struct tm* civil, unsigned microseconds) {
  const char *unwritten = format.bytes, *end = unwritten + format.length;
  for (const char* cursor = unwritten; cursor < end; cursor++) {
    if (*cursor != '%') continue;
    const char* after = fraction_end(cursor, end);
    if (!after) {
      cursor += cursor + 1 < end && cursor[1] == '%';
      continue;
    }
    if (!jq_write_date(out, (jq_text){unwritten, cursor - unwritten}, civil)) return false;
    append_fraction(out, cursor, microseconds);
    unwritten = after;
  }
  return jq_write_date(out, (jq_text){unwritten, end - unwritten}, civil);
}
