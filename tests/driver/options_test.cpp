// What jqc hands on to its executables, and the options' documentation.
#include "runtime/command/options/command_line.h"

#include <gtest/gtest.h>

#include <fstream>
#include <set>
#include <string>
#include <vector>

#include "tests/support/command.h"

#include "runtime/command/options/globals.h"
#include "runtime/command/options/option_table.h"
#include "runtime/core/base/buffer.h"

namespace {

class Options {
 public:
  // For jqc, or for the executable that `compiler` describes.
  explicit Options(std::vector<std::string> args, const Options* compiler = nullptr) : args_(std::move(args)) {
    args_.insert(args_.begin(), "command");
    std::vector<char*> argv;
    argv.reserve(args_.size());
    for (std::string& arg : args_) argv.push_back(arg.data());
    int argc = static_cast<int>(argv.size());
    testing::internal::CaptureStderr();
    testing::internal::CaptureStdout();
    if (compiler) {
      jq_executable executable{compiler->parsed.filter.bytes, compiler->parsed.parameters, compiler->parsed.defaults};
      status = jq_parse_executable_options(&parsed, &executable, argc, argv.data());
    } else {
      status = jq_parse_options(&parsed, JQ_COMMAND_JQC, argc, argv.data());
    }
    printed = testing::internal::GetCapturedStdout() + testing::internal::GetCapturedStderr();
  }
  ~Options() { jq_options_free(&parsed); }

  std::string arguments() const {
    jq_buffer text{};
    jq_write_compact(&text, jq_global(&parsed, jq_string_from_c("ARGS")));
    std::string result(text.bytes, text.length);
    jq_buffer_free(&text);
    return result;
  }

  bool says(const std::string& text) const { return printed.find(text) != std::string::npos; }

  jq_options parsed;
  jq_exit_status status;
  std::string printed;

 private:
  std::vector<std::string> args_;
};

TEST(ExecutableOptions, StartFromThoseOfTheCompiler) {
  Options compiler({"-rM", "--indent", "5", "--on-invalid", "skip", "-L", "lib", ".", "-oout"});
  Options plain({".a", "b"}, &compiler);
  EXPECT_EQ(plain.status, JQ_PROCEED);
  EXPECT_TRUE(plain.parsed.raw_output);
  EXPECT_EQ(plain.parsed.style.indent, 5);
  EXPECT_EQ(plain.parsed.on_invalid, JQ_INVALID_SKIP);
  EXPECT_EQ(plain.parsed.files.count, 2U);

  Options overriding({"-cC", "--on-invalid", "stop"}, &compiler);
  EXPECT_FALSE(overriding.parsed.style.pretty);
  EXPECT_EQ(overriding.parsed.color, JQ_ALWAYS);
  EXPECT_EQ(overriding.parsed.on_invalid, JQ_INVALID_STOP);
}

TEST(ExecutableOptions, OverrideArguments) {
  Options compiler({".", "-o", "out", "--arg", "a", "1", "--argjson", "b", "1.50", "--args", "-1", "--", "-x"});
  EXPECT_EQ(Options({"file"}, &compiler).arguments(), R"({"positional":["-1","-x"],"named":{"a":"1","b":1.50}})");
  EXPECT_EQ(Options({"--arg", "a", "2", "--jsonargs", "3"}, &compiler).arguments(),
            R"({"positional":[3],"named":{"a":"2","b":1.50}})");
}

TEST(ExecutableOptions, NeedNoFileThatTheCompilerRead) {
  jqj::test::TemporaryFolder folder;
  folder.write("f", "1 [2]");
  Options compiler({".", "-o", "out", "--slurpfile", "s", folder.path("f"), "--rawfile", "r", folder.path("f")});
  folder.write("f", "3");
  EXPECT_EQ(Options({}, &compiler).arguments(), R"({"positional":[],"named":{"s":[1,[2]],"r":"1 [2]"}})");
}

TEST(ExecutableOptions, RequireEachParameter) {
  Options compiler({"--param", "level", "select(.level == $level)", "-o", "out"});
  Options missing({}, &compiler);
  EXPECT_EQ(missing.status, JQ_EXIT_SYSTEM);
  EXPECT_TRUE(missing.says("$level is required"));
  EXPECT_EQ(Options({"--argjson", "level", "3"}, &compiler).status, JQ_PROCEED);

  Options help({"--help"}, &compiler);
  EXPECT_EQ(help.status, JQ_EXIT_SUCCESS);
  EXPECT_TRUE(help.says("  select(.level == $level)\n") && help.says("  $level\n") && help.says("--slurp"));
  EXPECT_FALSE(help.says("--from-file"));
}

TEST(CompilerOptions, AreChecked) {
  EXPECT_TRUE(Options({"."}).says("name the output with -o"));
  EXPECT_TRUE(Options({"-o", "out"}).says("no filter"));
  EXPECT_TRUE(Options({".", "log", "-o", "out"}).says("given to the executable"));
  EXPECT_TRUE(Options({".", "--engine", "jit"}).says("Unknown option --engine"));
  EXPECT_EQ(Options({".", "--emit", "asm"}).parsed.emit, JQ_EMIT_ASM);
}

TEST(OptionTable, IsWhatTheManualLists) {
  std::set<std::string> known;
  for (size_t i = 0; i < jq_option_count; i++) {
    const jq_option& option = jq_option_table[i];
    if (!option.name) continue;
    known.insert((option.letter ? std::string("-") + option.letter + ", --" : "--") + option.name);
  }
  std::set<std::string> listed;
  std::ifstream manual(JQJ_SOURCE_DIR "/docs/cli.md");
  for (std::string line; std::getline(manual, line);) {
    if (line.starts_with("| `-")) listed.insert(line.substr(3, line.find_first_of(" `", line.find("--")) - 3));
  }
  EXPECT_EQ(listed, known);
}

}  // namespace
