// Calendar arithmetic and the text of dates, against the C library.
#include "runtime/library/builtins/calendar.h"

#include <gtest/gtest.h>

#include <array>
#include <string>

#include "runtime/library/builtins/date_text.h"

namespace {

std::array<int, 8> fields(const tm& civil) {
  return {civil.tm_year, civil.tm_mon, civil.tm_mday, civil.tm_hour,
          civil.tm_min,  civil.tm_sec, civil.tm_wday, civil.tm_yday};
}

tm library_civil(time_t seconds) {
  tm civil{};
  gmtime_r(&seconds, &civil);
  return civil;
}

std::string library_text(const std::string& format, const tm& civil) {
  std::array<char, 512> text{};
  return {text.data(), strftime(text.data(), text.size(), format.c_str(), &civil)};
}

constexpr time_t year = 31556952;

TEST(Calendar, AgreesOnEveryDayAroundYearZeroAndToday) {
  for (const time_t start : {-2200 * year, -200 * year}) {
    for (time_t seconds = start; seconds < start + 500 * year; seconds += 86399) {
      tm civil{};
      ASSERT_TRUE(jq_civil_from_seconds(seconds, &civil));
      ASSERT_EQ(fields(civil), fields(library_civil(seconds))) << seconds;
      ASSERT_EQ(jq_seconds_from_civil(&civil), seconds);
    }
  }
}

TEST(Calendar, CarriesFieldsThatAreOutOfRange) {
  for (int excess = -1000; excess <= 1000; excess++) {
    tm civil = library_civil(1700000000);
    civil.tm_sec = civil.tm_min = civil.tm_hour = civil.tm_mday = civil.tm_mon = excess;
    const int64_t seconds = jq_seconds_from_civil(&civil);
    ASSERT_EQ(seconds, timegm(&civil)) << excess;
  }
}

TEST(Calendar, RefusesYearsThatDoNotFit) {
  tm civil{};
  EXPECT_FALSE(jq_civil_from_seconds(INT64_MIN, &civil));
  EXPECT_FALSE(jq_civil_from_seconds(INT64_MAX, &civil));
}

TEST(DateText, IsWrittenAsByStrftime) {
  const std::string format = "%F %T|%Y%m%d%H%M%S|%a %b %e %j %U %G-%V|%-d %_5m %^B %Ey %OH %010Y|%z %Z %% %q %";
  for (time_t seconds = -2100 * year; seconds < 9000 * year; seconds += year + 1000003) {
    const tm civil = library_civil(seconds);
    jq_buffer out{};
    EXPECT_TRUE(jq_write_date(&out, {format.data(), format.size()}, &civil));
    EXPECT_EQ(std::string(out.bytes, out.length), library_text(format, civil));
    jq_buffer_free(&out);
  }
}

TEST(DateText, IsReadAsByStrptime) {
  for (const std::string format : {"%FT%TZ", "%Y%m%d %H:%M:%S", "%d/%m", "%d", "%Y-%m", "%T", "%Y %d", "%d %b %Y"}) {
    for (time_t seconds = -900 * year; seconds < 900 * year; seconds += year + 1000003) {
      const std::string text = library_text(format, library_civil(seconds));
      tm expected{.tm_wday = 8, .tm_yday = 367};
      const ptrdiff_t length = strptime(text.c_str(), format.c_str(), &expected) - text.c_str();
      tm civil{};
      ASSERT_EQ(jq_read_date({text.data(), text.size()}, {format.data(), format.size()}, &civil), length);
      ASSERT_EQ(fields(civil), fields(expected)) << text << " as " << format;
    }
  }
}

}  // namespace
