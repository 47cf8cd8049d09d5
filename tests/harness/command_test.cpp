// The helper that runs commands for the other tests.
#include "tests/support/command.h"

#include <gtest/gtest.h>

#include <csignal>

namespace jqj::test {
namespace {

TEST(Command, ReportsBothStreamsAndTheStatus) {
  const Outcome outcome = run({.args = {"sh", "-c", "cat - a/b; echo $NAME >&2; exit 7"},
                               .input = "one ",
                               .files = {{"a/b", "two"}},
                               .env = {{"NAME", "three"}}});
  EXPECT_EQ(outcome.out, "one two");
  EXPECT_EQ(outcome.err, "three\n");
  EXPECT_EQ(outcome.status, 7);
}

TEST(Command, PassesMoreThanAPipeHolds) {
  const std::string text(1 << 20, 'x');
  EXPECT_EQ(run({.args = {"cat"}, .input = text}).out, text);
  EXPECT_EQ(run({.args = {"true"}, .input = text}).status, 0);
}

TEST(Command, IsKilledAtItsDeadline) {
  const Outcome outcome = run({.args = {"sleep", "100"}, .seconds = 0});
  EXPECT_TRUE(outcome.timed_out);
  EXPECT_EQ(outcome.status, -SIGKILL);
}

}  // namespace
}  // namespace jqj::test
