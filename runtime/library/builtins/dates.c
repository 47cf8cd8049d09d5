// The builtins for dates. A broken-down time is [year, month from 0, day, hours, minutes, seconds, weekday, yearday].
#include <ctype.h>
#include <math.h>

#include "runtime/core/program/error.h"
#include "runtime/core/value/array.h"
#include "runtime/library/builtins/calendar.h"
#include "runtime/library/builtins/date_text.h"
#include "runtime/library/builtins/primitives.h"
#include "runtime/library/builtins/support.h"

enum { CIVIL_FIELDS = 8, SECONDS_FIELD = 5 };

typedef enum zone { UTC, LOCAL } zone;

jq_value jq_op_now(jq_value input) {
  (void)input;
  struct timespec now;
  clock_gettime(CLOCK_REALTIME, &now);
  long microseconds = now.tv_nsec / 1000;
  return jq_number((double)now.tv_sec + (double)microseconds / 1e6);
}

// Years wrap around at the ends of `int`, as in jq.
static int add_years(int year, int years) { return (int)((unsigned)year + (unsigned)years); }

static jq_value civil_to_array(const struct tm* civil, double fraction) {
  const jq_value fields[CIVIL_FIELDS] = {
      jq_number(add_years(civil->tm_year, JQ_TM_BASE_YEAR)),
      jq_number(civil->tm_mon),
      jq_number(civil->tm_mday),
      jq_number(civil->tm_hour),
      jq_number(civil->tm_min),
      jq_number(civil->tm_sec + fraction),
      jq_number(civil->tm_wday),
      jq_number(civil->tm_yday),
  };
  return jq_array_of(fields, CIVIL_FIELDS);
}

static bool civil_from_array(jq_value array, struct tm* civil) {
  if (!jq_is(array, JQ_ARRAY) || jq_size(array) < CIVIL_FIELDS) return false;
  *civil = (struct tm){0};
  int* const fields[CIVIL_FIELDS] = {&civil->tm_year, &civil->tm_mon, &civil->tm_mday, &civil->tm_hour,
                                     &civil->tm_min,  &civil->tm_sec, &civil->tm_wday, &civil->tm_yday};
  for (uint32_t i = 0; i < CIVIL_FIELDS; i++) {
    jq_value field = jq_array_get(array, i);
    bool is_number = jq_is(field, JQ_NUMBER);
    if (is_number) *fields[i] = jq_truncate_to_int32(jq_number_value(field));
    jq_release(field);
    if (!is_number) return false;
  }
  civil->tm_year = add_years(civil->tm_year, -JQ_TM_BASE_YEAR);
  return true;
}

// Raises if the year is out of range.
static bool civil_from_number(jq_value number, zone zone, struct tm* civil) {
  time_t seconds = jq_truncate_to_int64(jq_number_value(number));
  if (zone == UTC ? jq_civil_from_seconds(seconds, civil) : localtime_r(&seconds, civil) != NULL) return true;
  jq_raisef("error converting number of seconds since epoch to datetime");
  return false;
}

static jq_value break_down(jq_value seconds, zone zone, const char* name) {
  if (!jq_is(seconds, JQ_NUMBER)) return jq_raisef("%s() requires numeric inputs", name);
  struct tm civil;
  if (!civil_from_number(seconds, zone, &civil)) return jq_failed();
  return civil_to_array(&civil, jq_number_value(seconds) - floor(jq_number_value(seconds)));
}

jq_value jq_op_gmtime(jq_value seconds) { return break_down(seconds, UTC, "gmtime"); }
jq_value jq_op_localtime(jq_value seconds) { return break_down(seconds, LOCAL, "localtime"); }

jq_value jq_op_mktime(jq_value array) {
  if (!jq_is(array, JQ_ARRAY)) return jq_raisef("mktime requires array inputs");
  struct tm civil;
  if (!civil_from_array(array, &civil)) return jq_raisef("mktime requires parsed datetime inputs");
  int64_t seconds = jq_seconds_from_civil(&civil);
  if (!jq_civil_from_seconds(seconds, &civil)) return jq_raisef("invalid gmtime representation");
  return jq_number((double)seconds);
}

// jq reads a date and its format as C strings.
static jq_text up_to_nul(const jq_value* string) {
  jq_text text = jq_string_text(string);
  return (jq_text){text.bytes, strnlen(text.bytes, text.length)};
}

// Notes the zone that is in force at a local time, and leaves the fields as they were given.
static void find_local_zone(struct tm* civil) {
  struct tm normal = *civil;
  normal.tm_isdst = -1;
  (void)mktime(&normal);
  civil->tm_isdst = normal.tm_isdst > 0;
  civil->tm_gmtoff = normal.tm_gmtoff;
  civil->tm_zone = normal.tm_zone;
}

static jq_value format_date(jq_value date, jq_value format, zone zone, const char* name) {
  static const char not_a_date[] = "%s/1 requires parsed datetime inputs";
  struct tm civil;
  bool is_number = jq_is(date, JQ_NUMBER);
  if (is_number && !civil_from_number(date, zone, &civil)) return jq_failed();
  if (!is_number && !jq_is(date, JQ_ARRAY)) return jq_raisef(not_a_date, name);
  if (!jq_is(format, JQ_STRING)) return jq_raisef("%s/1 requires a string format", name);
  if (!is_number && !civil_from_array(date, &civil)) return jq_raisef(not_a_date, name);
  if (!is_number && zone == LOCAL) find_local_zone(&civil);
  if (zone == UTC) civil.tm_zone = "UTC";

  jq_buffer out = jq_scratch();
  if (jq_write_date(&out, up_to_nul(&format), &civil)) return jq_scratch_to_string(&out);
  jq_scratch_discard(&out);
  return jq_raisef("%s/1: unknown system failure", name);
}

jq_value jq_op_strftime(jq_value date, jq_value format) { return format_date(date, format, UTC, "strftime"); }
jq_value jq_op_strflocaltime(jq_value date, jq_value format) {
  return format_date(date, format, LOCAL, "strflocaltime");
}

// Takes a number or a broken-down time apart. Returns false for anything else.
static bool split_seconds(jq_value date, double* whole, double* fraction) {
  struct tm civil;
  bool is_number = jq_is(date, JQ_NUMBER);
  if (!is_number && !civil_from_array(date, &civil)) return false;
  jq_value field = is_number ? jq_retain(date) : jq_array_get(date, SECONDS_FIELD);
  double seconds = jq_number_value(field);
  jq_release(field);
  *whole = floor(seconds);
  *fraction = seconds - *whole;
  if (!is_number) *whole += (double)(jq_seconds_from_civil(&civil) - civil.tm_sec);
  return true;
}

jq_value jq_op_todate_as(jq_value date, jq_value format) {
  double whole, fraction;
  if (!split_seconds(date, &whole, &fraction))
    return jq_raisef("todate/1 requires seconds or a parsed datetime, not %V", date);
  if (!jq_is(format, JQ_STRING)) return jq_raisef("todate/1 requires a string format");
  // A double cannot hold most fractions exactly, so cutting at once would make .122 of .123.
  double microseconds = round(fraction * 1e6);
  bool carries = microseconds == 1e6;
  struct tm civil;
  if (!civil_from_number(jq_number(whole + carries), UTC, &civil)) return jq_failed();
  civil.tm_zone = "UTC";

  jq_buffer out = jq_scratch();
  if (jq_write_precise_date(&out, up_to_nul(&format), &civil, carries ? 0 : (unsigned)microseconds))
    return jq_scratch_to_string(&out);
  jq_scratch_discard(&out);
  return jq_raisef("todate/1: a field of the format is too wide");
}

static jq_value raise_mismatch(jq_text text, jq_text format) {
  jq_value shown_text = jq_string(text.bytes, text.length);
  jq_value shown_format = jq_string(format.bytes, format.length);
  jq_raisef("date \"%S\" does not match format \"%S\"", shown_text, shown_format);
  jq_release(shown_text);
  jq_release(shown_format);
  return jq_failed();
}

jq_value jq_op_strptime(jq_value string, jq_value format) {
  if (!jq_is(string, JQ_STRING) || !jq_is(format, JQ_STRING)) {
    return jq_raisef("strptime/1 requires string inputs and arguments");
  }
  jq_text text = up_to_nul(&string);
  jq_text directives = up_to_nul(&format);
  struct tm civil;
  ptrdiff_t count = jq_read_date(text, directives, &civil);
  bool has_rest = count >= 0 && (size_t)count < text.length;
  if (count < 0 || (has_rest && !isspace((unsigned char)text.bytes[count]))) return raise_mismatch(text, directives);
  jq_value array = civil_to_array(&civil, 0);
  return has_rest ? jq_array_push(array, jq_string_slice(string, (size_t)count, text.length)) : array;
}

jq_value jq_op_fromdate(jq_value string) {
  double seconds;
  if (jq_is(string, JQ_STRING) && jq_read_timestamp(jq_string_text(&string), &seconds)) return jq_number(seconds);
  // jq's own format also takes fields that lack their leading zeros, and it words the error.
  jq_value format = jq_string_from_c("%Y-%m-%dT%H:%M:%SZ");
  jq_value civil = jq_op_strptime(string, format);
  jq_release(format);
  if (jq_is_failed(civil)) return civil;
  jq_value result = jq_op_mktime(civil);
  jq_release(civil);
  return result;
}

jq_value jq_op_fromdate_as(jq_value string, jq_value format) {
  if (!jq_is(string, JQ_STRING) || !jq_is(format, JQ_STRING)) {
    return jq_raisef("fromdate/1 requires string inputs and arguments");
  }
  jq_text text = jq_string_text(&string), directives = up_to_nul(&format);
  double seconds = 0;
  bool has_nul = up_to_nul(&string).length < text.length;
  jq_time_status status = has_nul ? JQ_TIME_MISMATCHED : jq_read_time(text, directives, &seconds);
  if (status == JQ_TIME_READ) return jq_number(seconds);
  if (status == JQ_TIME_MISMATCHED) return raise_mismatch(text, directives);
  return jq_raisef("date \"%S\" has a zone whose offset is unknown; replace its name by one such as +0100", string);
}
