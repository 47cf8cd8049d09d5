// What a compile error looks like.
#include <gtest/gtest.h>

#include "tests/frontend/analysis.h"

namespace jqj::test {
namespace {

TEST(Diagnostics, ShowTheLineAndMarkTheName) {
  EXPECT_EQ(analyse("1 |\r\n\t\"é\", nosuch(1) | 2\r\n| 3").error,
            "jq: error: nosuch/1 is not defined at <top-level>, line 2:\n"
            "\t\"é\", nosuch(1) | 2\n"
            "\t     ^^^^^^^^^\n"
            "jq: 1 compile error\n");
}

TEST(Diagnostics, ComeInSourceOrder) {
  EXPECT_EQ(analyse("def f: $a;\nf, g").error,
            "jq: error: $a is not defined at <top-level>, line 1:\ndef f: $a;\n       ^^\n"
            "jq: error: g/0 is not defined at <top-level>, line 2:\nf, g\n   ^\n"
            "jq: 2 compile errors\n");
}

TEST(Diagnostics, PointAfterTheLastTokenAtTheEnd) {
  EXPECT_EQ(analyse("[1,\n 2 # note\n\n").error,
            "jq: error: syntax error, unexpected end of program, expecting ']' at <top-level>, line 2:\n"
            " 2 # note\n"
            "  ^ the '[' on line 1 is still open\n"
            "jq: 1 compile error\n");
}

TEST(Diagnostics, ShowOnlyPartOfALongLine) {
  EXPECT_EQ(analyse(repeat("1,", 500) + "$x" + repeat(",2", 500)).error,
            "jq: error: $x is not defined at <top-level>, line 1:\n..." + repeat("1,", 50) + "$x" + repeat(",2", 49) +
                "...\n" + repeat(" ", 103) + "^^\njq: 1 compile error\n");
}

TEST(Diagnostics, ExplainCommonMistakes) {
  const std::pair<const char*, const char*> mistakes[] = {
      {".a == 'x'", "double quotes"},     {".a && .b", "'and'"},         {".a?//1", "put a space"},
      {"{.a: 1}", "goes in parentheses"}, {"1 < 2 < 3", "be chained"},   {"\"a\\(1)", "never closed"},
      {"if 1 then 2", "expecting 'end'"}, {"def f: 1", "expecting ';'"}, {"break", "a label"},
  };
  for (const auto& [source, explanation] : mistakes) {
    EXPECT_NE(analyse(source).error.find(explanation), std::string::npos) << source;
  }
}

TEST(Diagnostics, ShowHowToQuoteAKey) {
  const std::pair<const char*, const char*> mistakes[] = {
      {".@timestamp", R"(."@timestamp")"},
      {".a.@meta-data | 1", R"(."@meta-data")"},
      {"[.user-agent]", R"(."user-agent")"},
      {".a[].x-forwarded-for", R"(."x-forwarded-for")"},
      {".app/name", R"(."app/name")"},
      {".dc:title", R"(."dc:title")"},
      {".größe", R"(."größe")"},
      {".a.2xx", R"(."2xx")"},
      {".$ref", R"(."$ref"; if a variable holds the key, write .[$ref])"},
      {"{user-agent}", R"("user-agent")"},
      {"{a, @t:.b}", R"("@t")"},
      {"{2xx: 1}", R"("2xx")"},
      {". as {a-b: $c} | 1", R"("a-b")"},
  };
  for (const auto& [source, quoted] : mistakes) {
    EXPECT_NE(analyse(source).error.find("in quotes: " + std::string(quoted) + "\n"), std::string::npos) << source;
  }
  for (const char* source :
       {".a - b", ".a//b", "a-b", "1.5x", ".a.0", ".a-f(1)", ".a-$b", "{.a: 1}", ".a-", "{1: 2}"}) {
    const std::string error = analyse(source).error;
    EXPECT_TRUE(!error.empty() && error.find("in quotes") == std::string::npos) << source;
  }
}

TEST(Diagnostics, EveryPrefixOfAProgramCompilesOrHasOneSyntaxError) {
  const std::string source =
      R"jq(module {a: 1}; def f($a; g): label $l | try -g catch break $l; # é
      reduce .a."b"[1:]? as [$x, {$y: [$z], ("k"): $w}] ?// $v ({"a\(1)", $__loc__}; @json "\u00e9\(f(1; ..))") |
      if . then foreach .[] as $x (0; 1; 2) elif 1 then .a //= 1.5e3 else [] end)jq";
  EXPECT_EQ(analyse(source).error, "");
  for (size_t length = 0; length < source.size(); length++) {
    const Analysis analysis = analyse(source.substr(0, length));
    EXPECT_TRUE(analysis.unit || analysis.error.ends_with("jq: 1 compile error\n")) << analysis.error;
  }
}

}  // namespace
}  // namespace jqj::test
