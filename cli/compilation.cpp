#include "cli/compilation.h"

#include "cli/code_generator.h"
#include "cli/installation.h"
#include "ir/pipeline.h"
#include "ir/plan/plan.h"
#include "ir/plan/printer.h"
#include "ir/printer.h"
#include "runtime/command/options/globals.h"
#include "runtime/core/value/array.h"

namespace jqj::cli {
namespace {

std::string folder_of_program(const jq_options& options) {
  std::string path = options.filter_path ? options.filter_path : "";
  size_t slash = path.rfind('/');
  return slash == std::string::npos ? "." : path.substr(0, slash == 0 ? 1 : slash);
}

frontend::Options frontend_options(const jq_options& options) {
  frontend::Options result = {.executable_folder = executable_folder(), .program_folder = folder_of_program(options)};
  jq_value names = jq_global_names(&options);
  for (uint32_t i = 0; i < jq_size(names); i++) {
    jq_text name = jq_string_text(jq_array_items(names) + i);
    result.globals.emplace_back(name.bytes, name.length);
  }
  jq_release(names);
  const jq_strings& paths = options.library_paths;
  if (paths.count > 0) result.library_paths.emplace(paths.items, paths.items + paths.count);
  return result;
}

// Compiles the stage that the splitter has taken out of `owner`. It can do without one, and gets none that would not
// help.
void add_stage(Compilation& owner, const jq_options& options) {
  ir::Splitter& splitter = owner.source->splitter;
  jq_plan& plan = owner.plan;
  plan.prints_staged_results = splitter.prints_stage();
  bool passes_whole_records = splitter.has_trivial_stage() && jq_needs_whole(plan.staged_results);
  // A fold that needs whole records takes them from the reader more cheaply than from parcels.
  bool is_needless = passes_whole_records && !plan.prints_staged_results &&
                     (splitter.collects_everything() || jq_is(plan.path, JQ_NULL));
  if (jq_needs_nothing(plan.staged_results) || is_needless) return;

  splitter.turn_to_stage();
  auto stage = std::make_shared<Compilation>(owner.source, options, false,
                                             plan.prints_staged_results ? jq_null() : plan.staged_results);
  // A program can see the numbers of its labels, which count through the whole run.
  if (!ir::uses(stage->layout, JQ_OP_new_label)) owner.stage = std::move(stage);
}

ir::Plans plans_of(const Compilation* compilation) {
  return compilation ? ir::Plans{&compilation->plan, compilation->stage ? &compilation->stage->plan : nullptr}
                     : ir::Plans{};
}

}  // namespace

Source::Source(std::unique_ptr<frontend::Unit> analysed, jq_text text)
    : text(text.bytes, text.length), unit(std::move(analysed)), splitter(unit->program()) {}

Compilation::Compilation(std::shared_ptr<Source> shared, const jq_options& options, bool runs_once,
                         jq_projection results)
    : source(std::move(shared)),
      program(ir::compile(source->splitter.program(),
                          {.optimize = !options.no_optimize, .verify = is_verifying(), .runs_once = runs_once})),
      layout(program),
      plan(ir::make_plan(layout, results)) {}

std::shared_ptr<Compilation> compile(jq_text text, const jq_options& options, std::string& error) {
  auto analysed = frontend::analyse({text.bytes, text.length}, frontend_options(options));
  if (auto* failure = std::get_if<frontend::CompileError>(&analysed)) {
    error = std::move(failure->message);
    return nullptr;
  }
  auto source = std::make_shared<Source>(std::move(std::get<std::unique_ptr<frontend::Unit>>(analysed)), text);
  bool is_split = !options.no_optimize && options.emit != JQ_EMIT_AST && source->splitter.split_inputs();
  auto filter = std::make_shared<Compilation>(source, options, options.null_input || options.slurp);
  if (is_split) add_stage(*filter, options);
  return filter;
}

std::shared_ptr<Compilation> compile_streamed(const Compilation& filter, const jq_options& options) {
  // A large program would take longer to compile again than streaming is likely to save.
  constexpr size_t kMostBlocks = 5'000;
  if (options.no_optimize || filter.plan.reads_input || filter.layout.order.size() > kMostBlocks) return nullptr;
  std::vector<jq_value> path = filter.source->splitter.stream();
  auto streamed = std::make_shared<Compilation>(filter.source, options, true);
  streamed->plan.path = jq_freeze(jq_array_of(path.data(), path.size()));
  add_stage(*streamed, options);
  return streamed->stage && !ir::uses(streamed->layout, JQ_OP_next_input) ? streamed : nullptr;
}

std::optional<std::string> print_early_stage(Compilation& compilation, const jq_options& options) {
  if (options.emit == JQ_EMIT_AST) return frontend::print(*compilation.source->unit->program().main);
  if (options.emit == JQ_EMIT_IR) return ir::print(compilation.program);
  if (options.emit != JQ_EMIT_PLAN && options.emit != JQ_EMIT_PLAN_JSON) return {};
  std::shared_ptr<Compilation> streamed = compile_streamed(compilation, options);
  if (options.emit == JQ_EMIT_PLAN) return ir::print(plans_of(&compilation), plans_of(streamed.get()));
  return ir::print_json(compilation.layout, plans_of(&compilation), plans_of(streamed.get()));
}

}  // namespace jqj::cli
