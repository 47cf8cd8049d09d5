// jqj: runs a filter.
#include <cinttypes>
#include <cstdio>

#include "cli/code_generator.h"
#include "cli/command.h"
#include "cli/engine.h"
#include "cli/run_tests.h"
#include "runtime/execution/driver/driver.h"
#include "runtime/input/reader/parse_site.h"
#include "runtime/library/regex/engine.h"
#include "runtime/library/reuse/invariants.h"
#include "runtime/library/reuse/lists.h"
#include "runtime/library/reuse/searches.h"

namespace jqj::cli {
namespace {

int emit(Filter& filter, const jq_options& options) {
  if (std::optional<std::string> text = filter.print(options.emit)) return write_to_standard_output(*text);
  codegen::Format format = options.emit == JQ_EMIT_LLVM ? codegen::Format::Llvm : codegen::Format::Assembly;
  auto [text, error] = emit_native(codegen::whole_program(filter.program(0)->listing), {format, "native"});
  return error.empty() ? write_to_standard_output(text) : report("jq: error: " + error + "\n", JQ_EXIT_SYSTEM);
}

int run_filter(const jq_options& options) {
  if (options.run_tests) return run_tests(options);
  std::string error;
  std::shared_ptr<Filter> filter = Filter::compile(options.filter, options, error);
  if (!filter) return report(error, JQ_EXIT_COMPILE);
  if (options.emit != JQ_EMIT_NOTHING) return emit(*filter, options);
  std::unique_ptr<Engine> engine = Engine::start(filter, options, error);
  if (!engine) return report(error, JQ_EXIT_SYSTEM);

  jq_input_stats stats = {};
  int status = jq_drive(&engine->plan(), &options, &stats);
  if (options.stats) {
    jq_print_input_stats(&stats);
    engine->print_stats();
    if (size_t patterns = jq_regex_native_count()) std::fprintf(stderr, "patterns compiled: %zu\n", patterns);
    if (jq_parse_counts texts = jq_count_parsed_texts(); texts.matched > 0) {
      std::fprintf(stderr, "texts matched: %" PRIu64 "\ntexts matched in native code: %" PRIu64 "\n", texts.matched,
                   texts.native);
    }
    if (size_t values = jq_shared_value_count()) std::fprintf(stderr, "values shared: %zu\n", values);
    if (size_t indexes = jq_search_index_count()) std::fprintf(stderr, "search indexes: %zu\n", indexes);
    if (size_t indexes = jq_list_index_count()) std::fprintf(stderr, "list indexes: %zu\n", indexes);
  }
  keep_to_the_end(std::move(engine));
  return status;
}

}  // namespace
}  // namespace jqj::cli

int main(int argc, char** argv) { return jqj::cli::run_command(JQ_COMMAND_JQJ, argc, argv, jqj::cli::run_filter); }
