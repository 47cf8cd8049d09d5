#include "cli/run_tests.h"

#include <unistd.h>

#include <cerrno>
#include <charconv>
#include <cstdio>
#include <cstring>

#include "cli/command.h"
#include "cli/engine.h"
#include "frontend/search_path.h"
#include "frontend/values.h"
#include "runtime/core/value/compare.h"
#include "runtime/core/value/number.h"
#include "runtime/library/builtins/parse_json.h"

namespace jqj::cli {
namespace {

struct Line {
  std::string_view text;
  size_t number = 0;
};

// A program, its input and its outputs. Or, after a line `%%FAIL`, a program and its compile error.
struct Test {
  bool must_fail = false;
  bool checks_message = false;
  Line program;
  Line input;  // Or the message.
  std::vector<Line> outputs;
  size_t next_line = 0;
};

class TestReader {
 public:
  explicit TestReader(std::string_view text) : rest_(text) {}

  std::optional<Test> next() {
    while (!rest_.empty() && at_separator()) take_line();
    if (rest_.empty()) return std::nullopt;
    Test test{.program = take_line()};
    test.checks_message = test.program.text == "%%FAIL";
    test.must_fail = test.checks_message || test.program.text == "%%FAIL IGNORE MSG";
    if (test.must_fail) test.program = take_line();
    test.input = take_line();
    while (!at_separator()) test.outputs.push_back(take_line());
    test.next_line = lines_taken_ + 1;
    return test;
  }

 private:
  // At a blank line, a comment or the end.
  bool at_separator() const {
    const size_t first = rest_.find_first_not_of(" \t\r");
    return first == std::string_view::npos || rest_[first] == '\n' || rest_[first] == '#';
  }

  Line take_line() {
    std::string_view line = rest_.substr(0, rest_.find('\n'));
    rest_.remove_prefix(std::min(line.size() + 1, rest_.size()));
    if (line.ends_with('\r')) line.remove_suffix(1);
    return {line, ++lines_taken_};
  }

  std::string_view rest_;
  size_t lines_taken_ = 0;
};

// Keeps a program's results, and stops it when there are enough, as it may have no end.
struct Collector : jq_host {
  explicit Collector(size_t wanted) : jq_host{}, wanted(wanted) {
    output = [](jq_host* host, jq_value result) {
      auto& self = *static_cast<Collector*>(host);
      self.results = jq_array_push(self.results, result);
      return jq_size(self.results) < self.wanted ? jq_null() : jq_abandon(jq_null());
    };
    input = [](jq_host*) { return jq_absent(); };
    report = [](jq_host*, jq_text text) { std::fwrite(text.bytes, 1, text.length, stderr); };
    filename = [](jq_host*) { return jq_null(); };
    line_number = [](jq_host*) { return jq_number(0); };
  }
  ~Collector() { jq_release(results); }

  size_t wanted;
  jq_value results = jq_empty_array();
};

enum class Verdict : uint8_t { Passed, Failed, Malformed };

Verdict complain(Verdict verdict, const std::string& problem, size_t line, std::string_view subject) {
  std::printf("*** %s %zu: %.*s\n", problem.c_str(), line, static_cast<int>(subject.size()), subject.data());
  return verdict;
}

jq_value parse(const Line& line) {
  const jq_value value = jq_parse_json({line.text.data(), line.text.size()});
  if (jq_is_failed(value)) jq_release(jq_take_error());
  return value;
}

// Borrows `actual`, which is absent if the results have run out.
Verdict check_result(const Test& test, const Line& line, jq_value actual) {
  const jq_value expected = parse(line);
  if (jq_is_failed(expected)) {
    return complain(Verdict::Malformed, "Expected result is invalid on line", line.number, line.text);
  }
  std::string problem;
  if (jq_is_absent(actual)) {
    problem = "Insufficient results";
  } else if (!jq_equal(expected, actual)) {
    problem = "Expected " + frontend::json_of(expected) + ", but got " + frontend::json_of(actual);
  }
  jq_release(expected);
  if (problem.empty()) return Verdict::Passed;
  return complain(Verdict::Failed, problem + " for test at line number", line.number, test.program.text);
}

// As in jq, an error only ends the results.
Verdict check_run(const Test& test, const jq_program& program) {
  const jq_value input = parse(test.input);
  if (jq_is_failed(input)) {
    return complain(Verdict::Malformed, "Input is invalid on line", test.input.number, test.input.text);
  }
  Collector collector(test.outputs.size() + 1);
  if (jq_run(&program, &collector, input) != JQ_FINISHED) jq_release(jq_take_error());

  const size_t count = jq_size(collector.results);
  const auto result = [&](size_t i) { return i < count ? jq_array_items(collector.results)[i] : jq_absent(); };
  Verdict verdict = Verdict::Passed;
  for (size_t i = 0; i < test.outputs.size() && i <= count; i++) {
    verdict = std::max(verdict, check_result(test, test.outputs[i], result(i)));
  }
  if (verdict != Verdict::Passed || count == test.outputs.size()) return verdict;
  std::printf("*** Superfluous result: %s for test at line number %zu, %s\n",
              frontend::json_of(result(count - 1)).c_str(), test.next_line, std::string(test.program.text).c_str());
  return Verdict::Failed;
}

Verdict check_failure(const Test& test, bool compiled, const std::string& error) {
  if (compiled) {
    return complain(Verdict::Malformed, "Test program compiled that should not have at line", test.input.number,
                    test.program.text);
  }
  const std::string message = error.substr(0, error.find('\n'));
  if (!test.checks_message || message == test.input.text) return Verdict::Passed;
  return complain(Verdict::Malformed, "Erroneous test program failed with wrong message (" + message + ") at line",
                  test.input.number, test.program.text);
}

Verdict run(const Test& test, const jq_options& options) {
  std::string error;
  const auto compilation = Filter::compile({test.program.text.data(), test.program.text.size()}, options, error);
  if (test.must_fail) return check_failure(test, compilation != nullptr, error);
  const std::unique_ptr<Engine> engine = compilation ? Engine::start(compilation, options, error) : nullptr;
  if (engine) return check_run(test, *engine->plan().program(&engine->plan(), 0));
  report(error, JQ_EXIT_COMPILE);
  return complain(Verdict::Malformed, "Test program failed to compile at line", test.program.number, test.program.text);
}

// What follows --run-tests: `[--skip N] [--take N] [FILE]`.
struct Selection {
  std::optional<std::string> path;
  size_t skip = 0;
  size_t take = SIZE_MAX;
};

std::optional<Selection> parse_selection(const jq_strings& arguments) {
  Selection selection;
  for (size_t i = 0; i < arguments.count; i++) {
    const std::string_view argument = arguments.items[i];
    if (argument != "--skip" && argument != "--take") {
      selection.path = argument;
      continue;
    }
    const std::string_view digits = ++i < arguments.count ? arguments.items[i] : "";
    size_t& count = argument == "--skip" ? selection.skip : selection.take;
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), count);
    if (error != std::errc() || end != digits.end()) return std::nullopt;
  }
  return selection;
}

int run_selected(TestReader reader, const Selection& selection, const jq_options& options) {
  size_t skipped = 0;
  while (skipped < selection.skip && reader.next()) skipped++;
  if (skipped > 0 && skipped == selection.skip) std::printf("Skipped %zu tests\n", skipped);
  size_t total = 0;
  size_t passed = 0;
  size_t malformed = 0;
  while (const std::optional<Test> test = reader.next()) {
    if (total == selection.take) {
      std::printf("Hit the number of tests limit (%zu), breaking\n", total);
      break;
    }
    std::printf("Test #%zu: '%s' at line number %zu\n", skipped + ++total, std::string(test->program.text).c_str(),
                test->program.number);
    std::fflush(stdout);
    const Verdict verdict = run(*test, options);
    passed += verdict == Verdict::Passed;
    malformed += verdict == Verdict::Malformed;
  }
  std::printf("%zu of %zu tests passed (%zu malformed, %zu skipped)\n", passed, total, malformed, skipped);
  if (skipped == selection.skip) return passed == total ? JQ_EXIT_SUCCESS : JQ_EXIT_FALSY;
  std::printf("WARN: skipped past the end of file, exiting with status 2\n");
  return JQ_EXIT_SYSTEM;
}

}  // namespace

int run_tests(const jq_options& options) {
  const std::optional<Selection> selection = parse_selection(options.files);
  if (!selection) return report("jq: --skip and --take each need a count\n", JQ_EXIT_SYSTEM);
  const std::optional<std::string> text =
      selection->path ? frontend::read_file(*selection->path) : frontend::read_to_end(STDIN_FILENO);
  if (text) return run_selected(TestReader(*text), *selection, options);
  const std::string reason = std::strerror(errno);
  return report("jq: error: Could not read " + selection->path.value_or("<stdin>") + ": " + reason + "\n",
                JQ_EXIT_FALSY);
}

}  // namespace jqj::cli
