// The proleptic Gregorian calendar in UTC.
//
// Years are counted from March here, which puts the leap day last and makes the lengths of months a linear function.
#include "runtime/library/builtins/calendar.h"

#include <limits.h>

enum {
  SECONDS_PER_DAY = 86400,
  YEARS_PER_ERA = 400,  // The calendar repeats after so many.
  DAYS_PER_ERA = 146097,
  DAYS_PER_FOUR_YEARS = 1461,
  DAYS_FROM_MARCH_TO_JANUARY = 306,
  EPOCH_DAY = 719468,  // 1970-01-01, in days from 0000-03-01.
  FIRST_WEEKDAY = 3,   // Of every era.
};

// Years and days are counted from an era that is before any `struct tm`, so that unsigned division serves.
static const int64_t earlier_eras = 1 << 23;
static const int64_t year_zero = earlier_eras * YEARS_PER_ERA;
static const int64_t epoch = earlier_eras * DAYS_PER_ERA + EPOCH_DAY;

static unsigned days_before_month(unsigned months_since_march) { return (153 * months_since_march + 2) / 5; }

// The first day of a month, where January is 0.
static int64_t start_of_month(int tm_year, int month) {
  uint64_t months = (year_zero + JQ_TM_BASE_YEAR + tm_year) * 12 + month - 2;
  uint64_t years = months / 12, centuries = months / 1200;
  return (int64_t)(years * DAYS_PER_FOUR_YEARS / 4 - centuries + centuries / 4 + days_before_month(months % 12));
}

static int64_t day_of(const struct tm* civil) {
  return start_of_month(civil->tm_year, civil->tm_mon) + civil->tm_mday - 1;
}

static int weekday_of(uint64_t day) { return (int)((day + FIRST_WEEKDAY) % 7); }

void jq_civil_complete(struct tm* civil) {
  int64_t day = day_of(civil);
  civil->tm_wday = weekday_of(day);
  civil->tm_yday = (int)(day - start_of_month(civil->tm_year, 0));
}

int64_t jq_seconds_from_civil(const struct tm* civil) {
  return (day_of(civil) - epoch) * SECONDS_PER_DAY + ((int64_t)civil->tm_hour * 60 + civil->tm_min) * 60 +
         civil->tm_sec;
}

bool jq_civil_from_seconds(int64_t seconds, struct tm* civil) {
  // A time before the first era wraps around, to a year that does not fit either.
  uint64_t time = (uint64_t)seconds + epoch * SECONDS_PER_DAY, day = time / SECONDS_PER_DAY;
  // In quarters of a day, all centuries have the same length, and so have the years of one.
  uint64_t quarters = 4 * day + 3, century = quarters / DAYS_PER_ERA;
  unsigned quarters_of_century = quarters % DAYS_PER_ERA | 3;
  unsigned year_of_century = quarters_of_century / DAYS_PER_FOUR_YEARS;
  unsigned days_since_march = quarters_of_century % DAYS_PER_FOUR_YEARS / 4;
  bool is_next_year = days_since_march >= DAYS_FROM_MARCH_TO_JANUARY;
  int64_t year = (int64_t)(century * 100 + year_of_century + is_next_year) - year_zero - JQ_TM_BASE_YEAR;
  if (year < INT_MIN || year > INT_MAX) return false;

  bool is_leap = (year_of_century ? year_of_century : century) % 4 == 0;
  unsigned months_since_march = (5 * days_since_march + 2) / 153, second_of_day = time % SECONDS_PER_DAY;
  *civil = (struct tm){
      .tm_year = (int)year,
      .tm_mon = (int)months_since_march + (is_next_year ? -10 : 2),
      .tm_mday = (int)(days_since_march - days_before_month(months_since_march) + 1),
      .tm_hour = (int)(second_of_day / 3600),
      .tm_min = (int)(second_of_day / 60 % 60),
      .tm_sec = (int)(second_of_day % 60),
      .tm_wday = weekday_of(day),
      .tm_yday = (int)days_since_march - DAYS_FROM_MARCH_TO_JANUARY + (is_next_year ? 0 : 365 + is_leap),
  };
  return true;
}
