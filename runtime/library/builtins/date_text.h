// Dates to and from text, in the C locale. The numeric directives are done here, and the rest by the C library.
// No format may hold a NUL.
#pragma once

#include <time.h>

#include "runtime/core/base/buffer.h"

JQ_BEGIN_C

// Like strftime, but takes the zone from `civil` alone, never from the environment. Returns false if a field is
// unreasonably wide.
bool jq_write_date(jq_buffer* out, jq_text format, const struct tm* civil);

// The same, with the fraction of the second as `%f`, or as 1 to 9 digits with `%3f` and the like. `%.3f` writes the
// point too, and `%.f` the point with three or six digits, or nothing, whichever is the shortest that is exact.
bool jq_write_precise_date(jq_buffer* out, jq_text format, const struct tm* civil, unsigned microseconds);

// Like strptime. Returns how many bytes it read, or -1. Unless the format determines them, the weekday is 8 and the
// day of the year 367, as in jq.
ptrdiff_t jq_read_date(jq_text text, jq_text format, struct tm* civil);

// Reads the whole of an RFC 3339 timestamp as seconds since the epoch. Also takes a space for the `T`, a comma for
// the point, and an offset without its colon or its minutes.
bool jq_read_timestamp(jq_text text, double* seconds);

typedef enum jq_time_status { JQ_TIME_READ, JQ_TIME_MISMATCHED, JQ_TIME_IN_UNKNOWN_ZONE } jq_time_status;

// Reads the whole of `text` as seconds since the epoch, whatever the local zone. It takes strptime's directives, heeds
// `%z`, and reads the digits of a fraction with `%f`, or an optional point and digits with `%.f`. What the format
// leaves out is as at the start of 1970, in UTC.
jq_time_status jq_read_time(jq_text text, jq_text format, double* seconds);

JQ_END_C
