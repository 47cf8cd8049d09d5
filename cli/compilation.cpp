#include "cli/compilation.h"

#include "cli/code_generator.h"
#include "cli/installation.h"
#include "ir/pipeline.h"
#include "ir/plan/plan.h"
#include "ir/plan/printer.h"
#include "ir/printer.h"
#include "runtime/options/globals.h"
#include "runtime/value/array.h"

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

}  // namespace

Compilation::Compilation(std::unique_ptr<frontend::Unit> analysed, jq_text text, const jq_options& options)
    : source(text.bytes, text.length),
      unit(std::move(analysed)),
      program(ir::compile(unit->program(), {.optimize = !options.no_optimize, .verify = is_verifying()})),
      layout(program),
      plan(ir::make_plan(layout)) {}

std::shared_ptr<Compilation> compile(jq_text source, const jq_options& options, std::string& error) {
  auto analysed = frontend::analyse({source.bytes, source.length}, frontend_options(options));
  if (auto* unit = std::get_if<std::unique_ptr<frontend::Unit>>(&analysed)) {
    return std::make_shared<Compilation>(std::move(*unit), source, options);
  }
  error = std::move(std::get<frontend::CompileError>(analysed).message);
  return nullptr;
}

std::optional<std::string> print_early_stage(Compilation& compilation, jq_emit stage) {
  if (stage == JQ_EMIT_AST) return frontend::print(*compilation.unit->program().main);
  if (stage == JQ_EMIT_IR) return ir::print(compilation.program);
  if (stage == JQ_EMIT_PLAN) return ir::print(compilation.plan);
  return {};
}

}  // namespace jqj::cli
