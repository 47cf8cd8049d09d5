// Reading dates.
#include <ctype.h>
#include <math.h>
#include <strings.h>

#include "runtime/core/base/bytes.h"
#include "runtime/library/builtins/calendar.h"
#include "runtime/library/builtins/date_text.h"

typedef struct scanner {
  const char* cursor;
  const char* end;
} scanner;

static bool take(scanner* input, char wanted) {
  if (input->cursor == input->end || *input->cursor != wanted) return false;
  input->cursor++;
  return true;
}

static bool at_digit(const scanner* input) { return input->cursor < input->end && jq_is_digit(*input->cursor); }

// Takes exactly `digits` digits that spell a number in the given range.
static inline bool take_number(scanner* input, int digits, int least, int greatest, int* number) {
  if (input->end - input->cursor < digits) return false;
  int sum = 0;
  for (int i = 0; i < digits; i++) {
    if (!jq_is_digit(input->cursor[i])) return false;
    sum = sum * 10 + (input->cursor[i] - '0');
  }
  input->cursor += digits;
  *number = sum;
  return sum >= least && sum <= greatest;
}

static bool take_year(scanner* input, struct tm* civil) {
  if (!take_number(input, 4, 0, 9999, &civil->tm_year)) return false;
  civil->tm_year -= JQ_TM_BASE_YEAR;
  return true;
}

static bool take_month(scanner* input, struct tm* civil) {
  if (!take_number(input, 2, 1, 12, &civil->tm_mon)) return false;
  civil->tm_mon--;
  return true;
}

static bool take_day(scanner* input, struct tm* civil) { return take_number(input, 2, 1, 31, &civil->tm_mday); }
static bool take_hour(scanner* input, struct tm* civil) { return take_number(input, 2, 0, 23, &civil->tm_hour); }
static bool take_minute(scanner* input, struct tm* civil) { return take_number(input, 2, 0, 59, &civil->tm_min); }
static bool take_second(scanner* input, struct tm* civil) { return take_number(input, 2, 0, 61, &civil->tm_sec); }

JQ_ALWAYS_INLINE bool take_date(scanner* input, struct tm* civil) {
  return take_year(input, civil) && take(input, '-') && take_month(input, civil) && take(input, '-') &&
         take_day(input, civil);
}

JQ_ALWAYS_INLINE bool take_time(scanner* input, struct tm* civil) {
  return take_hour(input, civil) && take(input, ':') && take_minute(input, civil) && take(input, ':') &&
         take_second(input, civil);
}

static bool take_directive(scanner* input, char directive, struct tm* civil) {
  switch (directive) {
    case 'Y': return take_year(input, civil);
    case 'm': return take_month(input, civil);
    case 'd': return take_day(input, civil);
    case 'H': return take_hour(input, civil);
    case 'M': return take_minute(input, civil);
    case 'S': return take_second(input, civil);
    case 'F': return take_date(input, civil);
    case 'T': return take_time(input, civil);
    default: return false;
  }
}

// Succeeds only where strptime gives the same: every field has its full width, and nothing is left over.
static bool read_numeric_date(jq_text text, jq_text format, struct tm* civil) {
  scanner input = {text.bytes, text.bytes + text.length};
  for (size_t i = 0; i < format.length; i++) {
    char byte = format.bytes[i];
    bool is_directive = byte == '%';
    if (is_directive && ++i == format.length) return false;
    if (!(is_directive ? take_directive(&input, format.bytes[i], civil) : take(&input, byte))) return false;
  }
  if (input.cursor != input.end || civil->tm_mday == 0 || civil->tm_year < 0) return false;
  jq_civil_complete(civil);
  return true;
}

// One after the other, in a buffer from jq_scratch.
static jq_buffer copy_as_c_strings(jq_text text, jq_text format) {
  jq_buffer copies = jq_scratch();
  jq_buffer_append(&copies, text.bytes, text.length);
  jq_buffer_push(&copies, '\0');
  jq_buffer_append(&copies, format.bytes, format.length);
  jq_buffer_push(&copies, '\0');
  return copies;
}

ptrdiff_t jq_read_date(jq_text text, jq_text format, struct tm* civil) {
  const struct tm unknown = {.tm_wday = 8, .tm_yday = 367};
  *civil = unknown;
  if (read_numeric_date(text, format, civil)) return (ptrdiff_t)text.length;

  *civil = unknown;
  jq_buffer copies = copy_as_c_strings(text, format);
  const char* end = strptime(copies.bytes, copies.bytes + text.length + 1, civil);
  ptrdiff_t count = end ? end - copies.bytes : -1;
  jq_scratch_discard(&copies);
  return count;
}

// The digits after a point.
static bool take_decimals(scanner* input, double* fraction) {
  if (!at_digit(input)) return false;
  // Both stay exact, so that the quotient is correctly rounded.
  double numerator = 0;
  double denominator = 1;
  for (; at_digit(input); input->cursor++) {
    if (denominator >= 1e15) continue;
    numerator = numerator * 10 + (*input->cursor - '0');
    denominator *= 10;
  }
  *fraction = numerator / denominator;
  return true;
}

static bool take_fraction(scanner* input, double* fraction) {
  *fraction = 0;
  return !(take(input, '.') || take(input, ',')) || take_decimals(input, fraction);
}

// A double has too few digits for today's nanoseconds, and rounding must not reach the next second.
static double add_fraction(double whole, double fraction) {
  double sum = whole + fraction;
  return sum == whole + 1 ? nextafter(sum, whole) : sum;
}

// Takes the rest of the input.
static bool take_offset(scanner* input, int* seconds_east) {
  struct tm offset = {0};
  bool west = take(input, '-');
  if (west || take(input, '+')) {
    if (!take_hour(input, &offset)) return false;
    bool has_minutes = take(input, ':') || at_digit(input);
    if (has_minutes && !take_minute(input, &offset)) return false;
  } else if (!take(input, 'Z') && !take(input, 'z')) {
    return false;
  }
  *seconds_east = (offset.tm_hour * 60 + offset.tm_min) * (west ? -60 : 60);
  return input->cursor == input->end;
}

bool jq_read_timestamp(jq_text text, double* seconds) {
  scanner input = {text.bytes, text.bytes + text.length};
  struct tm civil;
  double fraction;
  int seconds_east;
  if (!take_date(&input, &civil) || !(take(&input, 'T') || take(&input, ' ') || take(&input, 't')) ||
      !take_time(&input, &civil) || !take_fraction(&input, &fraction) || !take_offset(&input, &seconds_east)) {
    return false;
  }
  *seconds = add_fraction((double)(jq_seconds_from_civil(&civil) - seconds_east), fraction);
  return true;
}

// What the directives give that strptime lacks, ignores, or takes in the local zone.
typedef struct extras {
  double fraction;
  double epoch_seconds;  // NaN without `%s`.
  bool has_offset;
  bool has_other_zone;  // A name that does not stand for UTC.
} extras;

static bool take_epoch_seconds(scanner* input, double* seconds) {
  double sign = take(input, '-') ? -1 : 1, magnitude = 0;
  if (!at_digit(input)) return false;
  while (at_digit(input)) magnitude = magnitude * 10 + (*input->cursor++ - '0');
  *seconds = sign * magnitude;
  return magnitude < 0x1p53;
}

static bool take_zone_name(scanner* input, bool* is_other) {
  const char* name = input->cursor;
  while (input->cursor < input->end && isalpha((unsigned char)*input->cursor)) input->cursor++;
  size_t length = input->cursor - name;
  bool is_utc = (length == 1 && toupper(*name) == 'Z') || (length == 2 && strncasecmp(name, "UT", 2) == 0) ||
                (length == 3 && (strncasecmp(name, "UTC", 3) == 0 || strncasecmp(name, "GMT", 3) == 0));
  *is_other |= !is_utc;
  return length > 0;
}

// A point or comma that no digit follows belongs to the rest of the format.
static bool take_point(scanner* input) { return (take(input, '.') || take(input, ',')) && at_digit(input); }

static bool take_extra(scanner* input, char directive, extras* found) {
  if (directive == 'f') return take_decimals(input, &found->fraction);
  if (directive == 's') return take_epoch_seconds(input, &found->epoch_seconds);
  return take_zone_name(input, &found->has_other_zone);
}

// Replaces the bytes from `start` up to `end` of a C string by one that matches only itself.
static void blot_out(char* start, const char* end) {
  memmove(start + 1, end, strlen(end) + 1);
  *start = '|';
}

// strptime keeps state from one directive to another, as from `%I` to `%p`, so it cannot be called piece by piece.
// Instead it finds where each extra is, by reading the format up to there, and the extra is then blotted out of both.
static bool take_extras(char* text, char* format, extras* found) {
  for (char* percent = format; (percent = strchr(percent, '%'));) {
    bool has_point = percent[1] == '.';
    char* letter = percent + 1 + has_point + strspn(percent + 1 + has_point, "_-^#0123456789EO");
    if (has_point && *letter != 'f') return false;
    // strptime reads ISO weeks, and then ignores them.
    if (*letter == '\0' || strchr("GgV", *letter)) return false;
    found->has_offset |= *letter == 'z';
    if (!strchr("fsZ", *letter)) {
      percent = letter + 1;
      continue;
    }
    *percent = '\0';
    char* start = strptime(text, format, &(struct tm){0});
    if (!start) return false;
    scanner input = {start, start + strlen(start)};
    if (has_point && !take_point(&input)) {
      memmove(percent, letter + 1, strlen(letter + 1) + 1);
      continue;
    }
    if (!take_extra(&input, *letter, found)) return false;
    blot_out(start, input.cursor);
    blot_out(percent, letter + 1);
  }
  return true;
}

jq_time_status jq_read_time(jq_text text, jq_text format, double* seconds) {
  jq_buffer copies = copy_as_c_strings(text, format);
  char* directives = copies.bytes + text.length + 1;
  extras found = {.epoch_seconds = NAN};
  struct tm civil = {.tm_year = 1970 - JQ_TM_BASE_YEAR, .tm_mday = 1};
  const char* end = take_extras(copies.bytes, directives, &found) ? strptime(copies.bytes, directives, &civil) : NULL;
  bool matches = end && end[strspn(end, " \t\r\n")] == '\0';
  jq_scratch_discard(&copies);
  if (!matches) return JQ_TIME_MISMATCHED;
  if (!isnan(found.epoch_seconds)) {
    *seconds = copysign(add_fraction(fabs(found.epoch_seconds), found.fraction), found.epoch_seconds);
    return JQ_TIME_READ;
  }
  // With no year, strptime does not turn `%j` into a date.
  if (civil.tm_mon == 0 && civil.tm_mday == 1) civil.tm_mday += civil.tm_yday;
  *seconds = add_fraction((double)(jq_seconds_from_civil(&civil) - civil.tm_gmtoff), found.fraction);
  return found.has_other_zone && !found.has_offset ? JQ_TIME_IN_UNKNOWN_ZONE : JQ_TIME_READ;
}
