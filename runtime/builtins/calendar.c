// The proleptic Gregorian calendar in UTC.
//
// Years are counted from March here, which puts the leap day last and makes the lengths of months a linear function.
#include "runtime/builtins/calendar.h"

#include <limits.h>

enum {
  SECONDS_PER_DAY = 86400,
  DAYS_PER_ERA = 146097,  // The calendar repeats every 400 years.
  EPOCH_DAY = 719468,     // 1970-01-01, in days from 0000-03-01.
  EPOCH_WEEKDAY = 4,
};

static int64_t floor_divide(int64_t number, int64_t divisor) { return number / divisor - (number % divisor < 0); }
static int floor_modulo(int64_t number, int divisor) { return (int)(number - floor_divide(number, divisor) * divisor); }

static int days_before_year(int year_of_era) { return year_of_era * 365 + year_of_era / 4 - year_of_era / 100; }
static int days_before_month(int months_since_march) { return (153 * months_since_march + 2) / 5; }

// Days from the epoch to the first of a month, where January is 0.
static int64_t start_of_month(int64_t year, int month) {
  int64_t months_since_march = year * 12 + month - 2;
  int64_t march_year = floor_divide(months_since_march, 12);
  return floor_divide(march_year, 400) * DAYS_PER_ERA + days_before_year(floor_modulo(march_year, 400)) +
         days_before_month(floor_modulo(months_since_march, 12)) - EPOCH_DAY;
}

static int64_t year_of(const struct tm* civil) { return (int64_t)civil->tm_year + JQ_TM_BASE_YEAR; }
static int64_t day_of(const struct tm* civil) {
  return start_of_month(year_of(civil), civil->tm_mon) + civil->tm_mday - 1;
}

static void number_day(struct tm* civil, int64_t day) {
  civil->tm_wday = floor_modulo(day + EPOCH_WEEKDAY, 7);
  civil->tm_yday = (int)(day - start_of_month(year_of(civil), 0));
}

void jq_civil_complete(struct tm* civil) { number_day(civil, day_of(civil)); }

int64_t jq_seconds_from_civil(const struct tm* civil) {
  return ((day_of(civil) * 24 + civil->tm_hour) * 60 + civil->tm_min) * 60 + civil->tm_sec;
}

bool jq_civil_from_seconds(int64_t seconds, struct tm* civil) {
  int64_t day = floor_divide(seconds, SECONDS_PER_DAY);
  int day_of_era = floor_modulo(day + EPOCH_DAY, DAYS_PER_ERA);
  int leap_days = day_of_era / 1460 - day_of_era / 36524 + day_of_era / (DAYS_PER_ERA - 1);
  int year_of_era = (day_of_era - leap_days) / 365;
  int days_since_march = day_of_era - days_before_year(year_of_era);
  int months_since_march = (5 * days_since_march + 2) / 153;
  int64_t year = floor_divide(day + EPOCH_DAY, DAYS_PER_ERA) * 400 + year_of_era + (months_since_march >= 10);
  if (year - JQ_TM_BASE_YEAR < INT_MIN || year - JQ_TM_BASE_YEAR > INT_MAX) return false;

  int second_of_day = floor_modulo(seconds, SECONDS_PER_DAY);
  *civil = (struct tm){
      .tm_year = (int)(year - JQ_TM_BASE_YEAR),
      .tm_mon = (months_since_march + 2) % 12,
      .tm_mday = days_since_march - days_before_month(months_since_march) + 1,
      .tm_hour = second_of_day / 3600,
      .tm_min = second_of_day / 60 % 60,
      .tm_sec = second_of_day % 60,
  };
  number_day(civil, day);
  return true;
}
