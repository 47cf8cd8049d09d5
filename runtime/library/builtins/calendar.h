// The proleptic Gregorian calendar in UTC, by arithmetic: the C library's conversions take a lock and are slow.
#pragma once

#include <time.h>

#include "runtime/core/base/base.h"

JQ_BEGIN_C

enum { JQ_TM_BASE_YEAR = 1900 };

// Like gmtime_r. Returns false if the year does not fit.
bool jq_civil_from_seconds(int64_t seconds, struct tm* civil);

// Like timegm: a field outside its range carries into the next. The weekday and the day of the year are not read.
int64_t jq_seconds_from_civil(const struct tm* civil);

// Works out the weekday and the day of the year from the date.
void jq_civil_complete(struct tm* civil);

JQ_END_C
