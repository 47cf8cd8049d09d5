// The passes that make reading fields and printing results cheaper.
#include "tests/ir/printed_ir.h"

namespace jqj::ir {
namespace {

// How often the whole pipeline leaves `primitive` in the code for `filter`.
size_t uses(const std::string& filter, const std::string& primitive) {
  return count(compiled(filter), "= " + primitive + " ");
}

TEST(ShareFields, LooksARepeatedPathUpOnce) {
  Program program = closed(".a.b + .a.b + .a.c");
  EXPECT_COUNT(tidied(program, Phase::Closed), "= index ", 6);
  share_fields(program);
  std::string text = tidied(program, Phase::Closed);
  EXPECT_COUNT(text, "= field ", 3);
  EXPECT_COUNT(text, "= index ", 0);
}

TEST(ShareFields, KeepsALookupThatAnEarlierOneMayNotHaveMade) {
  EXPECT_EQ(uses("(if .c then .a + 1 else 0 end), .a + 2", "field"), 2);
  EXPECT_EQ(uses("try (.a + 1) catch 0, .a + 2", "field"), 2);
}

TEST(ShareFields, AppliesToConstantKeysOfInput) {
  for (const char* filter : {"input.a + 1", "fromjson.a + 1", ".[].a + 1", ".[0].a + 1"})
    EXPECT_EQ(uses(filter, "field"), 1) << filter;
  for (const char* filter : {".[0] + 1", ".[tostring] + 1", "add.a + 1"}) EXPECT_EQ(uses(filter, "field"), 0) << filter;
}

TEST(LeaveFieldsUnread, WhereTheyAreOnlyPrintedTestedOrComparedWithAString) {
  for (const char* filter : {".a", "{a}", "[.a]", R"jq("<\(.a)>")jq", "[.a] | @tsv", "select(.a)", R"(.a == "x")"})
    EXPECT_EQ(uses(filter, "unread_field"), 1) << filter;
  EXPECT_EQ(uses(R"("x" == .a)", "equal_unread"), 1);
}

TEST(LeaveFieldsUnread, NotWhereAnyUseNeedsTheValue) {
  for (const char* filter :
       {".a + 1", ".a == 1", ".a == .b", ".a, .a + 1", "[.a] | tojson", "[.a] | @sh", ".a | error"})
    EXPECT_EQ(uses(filter, "unread_field"), 0) << filter;
}

TEST(PrintUnbuilt, DescribesNestedConstructors) {
  std::string text = compiled("{a, b: [.c, {d}]}");
  EXPECT_COUNT(text, R"(print {"a":_,"b":[_,{"d":_}]})", 1);
  EXPECT_COUNT(text, "make_", 0);
}

TEST(PrintUnbuilt, DescribesStringsAndRows) {
  EXPECT_EQ(uses(R"jq("\(.a) \(.b)")jq", "interpolate"), 0);
  EXPECT_EQ(uses(R"jq("\(.a) \(.b)" | length)jq", "interpolate"), 1);
  EXPECT_EQ(uses("[.a, .b] | @csv", "format_cells"), 1);
  EXPECT_EQ(uses("[.a, .b] | @csv", "make_array"), 0);
}

TEST(PrintUnbuilt, BuildsWhatHasAnotherUse) {
  EXPECT_EQ(uses("{a} | ., tojson", "make_object"), 1);
  EXPECT_EQ(uses("[.a] as $x | {b: $x, c: ($x | tojson)}", "make_array"), 1);
}

}  // namespace
}  // namespace jqj::ir
