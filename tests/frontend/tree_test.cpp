// The resolved tree that later phases rely on.
#include <gtest/gtest.h>

#include <set>

#include "frontend/prelude.h"
#include "frontend/values.h"
#include "tests/frontend/analysis.h"
#include "tests/support/command.h"

namespace jqj::test {
namespace {

template <typename Node>
const Node& root(const Analysis& analysis) {
  return std::get<Node>(analysis.unit->program().main->node);
}

TEST(Tree, PrintsAsAnOutline) {
  EXPECT_EQ(frontend::print(*analyse("def f($a; g): g; .a?[1:] as [$x] | f($x; empty) += length").unit->program().main),
            R"(define
  def f($a; g)
    parameter g/0
  bind
    slice
      index?
        identity
        "a"
      1
      null
    as array
      0
      as $x
    +=
      call f/2
        $x
        intrinsic empty/0
      primitive length/0
)");
}

TEST(Tree, SpansCoverEachTermsText) {
  const std::string source = "  .a.b? + (1, 2)  # note";
  const Analysis analysis = analyse(source);
  const auto text = [&](const ast::Term* term) {
    return source.substr(term->span.begin, term->span.end - term->span.begin);
  };
  EXPECT_EQ(text(analysis.unit->program().main), ".a.b? + (1, 2)");
  EXPECT_EQ(text(root<ast::Binary>(analysis).left), ".a.b?");
  EXPECT_EQ(text(root<ast::Binary>(analysis).right), "1, 2");
}

TEST(Tree, AlternativePatternsShareTheirVariables) {
  const Analysis analysis = analyse(". as [$a] ?// $a | $a");
  const auto& bind = root<ast::Bind>(analysis);
  ASSERT_EQ(bind.patterns.variables.size(), 1U);
  EXPECT_EQ(bind.patterns.alternatives[0]->parts[0].pattern->variable, bind.patterns.variables[0]);
  EXPECT_EQ(bind.patterns.alternatives[1]->variable, bind.patterns.variables[0]);
  EXPECT_EQ(std::get<ast::VariableUse>(bind.body->node).variable, bind.patterns.variables[0]);
}

TEST(Tree, ParametersKnowWhetherTheyAreCalled) {
  const Analysis analysis = analyse("def f($a; $b): def unused: a; $a + b; f(1; 2)");
  const auto& define = root<ast::Define>(analysis);
  EXPECT_EQ(define.definitions[0]->holder, &define);
  EXPECT_FALSE(define.definitions[0]->parameters[0].called);
  EXPECT_TRUE(define.definitions[0]->parameters[1].called);
}

TEST(Tree, AModuleIsLoadedOnce) {
  const TemporaryFolder folder;
  folder.write("shared.jq", "def f: 1;");
  folder.write("left.jq", "include \"shared\";");
  const Analysis analysis = analyse(R"(include "left"; import "shared" as a; import "./shared" as b; a::f)",
                                    {.library_paths = {{folder.path()}}});
  EXPECT_EQ(analysis.unit->program().definition_count, 1U);
}

TEST(Tree, WithoutAParserModulemetaKnowsTheModulesThatTheProgramNames) {
  const TemporaryFolder folder;
  folder.write("named.jq", "def f: 1;");
  folder.write("other.jq", "def g: 1;");
  const Analysis analysis = analyse("\"named\" | modulemeta", {.library_paths = {{folder.path()}}});
  const auto& arguments = std::get<ast::Call>(root<ast::Pipe>(analysis).right->node).arguments;
  const auto look_up = [&](const char* name) {
    return jq_op_module_metadata(jq_string_from_c(name), std::get<ast::Literal>(arguments[0]->node).value,
                                 std::get<ast::Literal>(arguments[1]->node).value);
  };
  EXPECT_EQ(frontend::json_of(look_up("named")), R"({"deps":[],"defs":["f/0"]})");
  ASSERT_TRUE(jq_is_failed(look_up("other")));
  EXPECT_EQ(frontend::take_error_message(), "module not found: other");
}

TEST(Prelude, IsParsedOnlyWhenNamed) {
  EXPECT_EQ(analyse(".a | length").unit->program().definition_count, 0U);
  EXPECT_EQ(analyse("map(1) | map(2)").unit->program().definition_count, 1U);
}

TEST(Prelude, DefinesEachNameOnce) {
  std::set<std::pair<std::string_view, int>> seen;
  for (const frontend::PreludeEntry& entry : frontend::prelude_entries()) {
    EXPECT_TRUE(seen.emplace(entry.name(), entry.arity).second) << entry.name();
  }
}

TEST(Prelude, EveryListedBuiltinResolves) {
  const std::vector<std::string> builtins = frontend::texts_in(root<ast::Literal>(analyse("builtins")).value);
  EXPECT_GE(builtins.size(), 218U);
  for (const std::string& builtin : builtins) {
    const int arity = builtin.back() - '0';
    const std::string arguments = arity == 0 ? "" : "(." + repeat(";.", arity - 1) + ")";
    EXPECT_EQ(analyse(builtin.substr(0, builtin.size() - 2) + arguments).error, "");
  }
}

}  // namespace
}  // namespace jqj::test
