// jqc: compiles a filter to an executable.
#include "cli/code_generator.h"
#include "cli/command.h"
#include "cli/compilation.h"
#include "cli/hot_edges.h"
#include "cli/linker.h"
#include "cli/output_file.h"
#include "runtime/command/output/results.h"
#include "runtime/core/value/string.h"
#include "runtime/execution/loop/session.h"
#include "runtime/execution/standalone/image.h"
#include "runtime/input/reader/sample_file.h"

namespace jqj::cli {
namespace {

// An executable is compiled once, so it gets even the edges that only one record in so many takes.
constexpr double kRarestEdge = 1000;

using OwnedLayout = std::unique_ptr<jq_layout, decltype([](jq_layout* layout) { std::free(layout); })>;

codegen::Outcome<OwnedLayout> learn_sample(const Compilation& compilation, const jq_options& options) {
  if (!options.sample_path) return {};
  bool copies_views = options.color != JQ_ALWAYS && jq_result_format_of(&options, nullptr).copies_views;
  jq_buffer error = {};
  bool salvages = options.on_invalid == JQ_INVALID_SALVAGE;
  OwnedLayout layout(jq_learn_from_file(options.sample_path, compilation.projection, copies_views, salvages, &error));
  std::string message = layout ? "" : "--sample: " + std::string(error.bytes, error.length);
  jq_buffer_free(&error);
  return {std::move(layout), message};
}

// One program of the executable.
struct Part {
  std::shared_ptr<Compilation> compilation;  // Null if it is needless.
  std::vector<jq_image_constant> constants = {};
  OwnedLayout layout = {};
};

std::vector<Part> parts_of(Filter& filter) {
  std::vector<Part> parts;
  for (size_t number = 0; number < filter.program_count(); number++) {
    auto& [compilation, constants, layout] = parts.emplace_back(filter.program(number));
    for (size_t i = 0; compilation && i < compilation->listing.constants.size(); i++)
      constants.push_back(
          {compilation->program.values[compilation->listing.constants[i]].constant, compilation->constant_names[i]});
  }
  return parts;
}

// The program that meets the records first.
size_t reading_part(const jq_plan& plan, const std::vector<Part>& parts, const jq_options& options) {
  for (const jq_operator& each : std::span(plan.operators, plan.operator_count)) {
    bool slurps = options.slurp && each.sources & JQ_FROM_ELEMENTS && each.scope == plan.document;
    if ((slurps || each.sources & JQ_FROM_INPUTS) && parts[each.fragment].compilation) return each.fragment;
  }
  return 0;
}

std::string image_of(Filter& filter, const std::vector<Part>& parts, const jq_options& options) {
  std::vector<jq_program_image> programs;
  programs.reserve(parts.size());
  for (const auto& [compilation, constants, layout] : parts) {
    programs.push_back(!compilation ? jq_program_image{.is_needless = true}
                                    : jq_program_image{constants.data(), constants.size(), compilation->projection,
                                                       compilation->kept.data(), false, layout.get()});
  }
  jq_image image = {{filter.text().c_str(), options.parameters, options.defaults},
                    options.cpu ? options.cpu : "",
                    filter.plan(),
                    programs.data(),
                    programs.size()};
  jq_buffer encoded = {};
  jq_image_encode(&encoded, &image);
  std::string bytes(encoded.bytes, encoded.length);
  jq_buffer_free(&encoded);
  return bytes;
}

codegen::Request request_for(const Part& part, bool is_loop) {
  codegen::Request request = codegen::whole_program(part.compilation->listing);
  if (const jq_layout* layout = part.layout.get())
    request.reader = {layout, choose_hot_edges(*layout, layout->sample_records / kRarestEdge).links, is_loop};
  return request;
}

codegen::Outcome<std::string> translate(Filter& filter, const jq_options& options) {
  if (std::optional<std::string> text = filter.print(options.emit)) return {*text};
  std::vector<Part> parts = parts_of(filter);
  jq_plan plan = filter.plan();
  Part& reading = parts[reading_part(plan, parts, options)];
  auto [layout, error] = learn_sample(*reading.compilation, options);
  if (!error.empty()) return {{}, error};
  reading.layout = std::move(layout);

  std::string image = image_of(filter, parts, options);
  codegen::Target target = {codegen::Format::Object, options.cpu ? options.cpu : "", image};
  if (options.emit == JQ_EMIT_LLVM) target.format = codegen::Format::Llvm;
  if (options.emit == JQ_EMIT_ASM) target.format = codegen::Format::Assembly;
  for (const Part& part : std::span(parts).subspan(1)) {
    if (part.compilation) target.later_programs.push_back(request_for(part, true));
  }
  return emit_native(request_for(parts.front(), !jq_runs_in_order(&plan, &options)), target);
}

int compile_filter(const jq_options& options) {
  std::string error;
  std::shared_ptr<Filter> filter = Filter::compile(options.filter, options, error);
  if (!filter) return report(error, JQ_EXIT_COMPILE);

  bool links = options.emit == JQ_EMIT_NOTHING;
  codegen::Outcome<std::string> output = translate(*filter, options);
  if (output.error.empty() && links) output = link_executable(output.value);
  if (output.error.empty() && !options.output_path) return write_to_standard_output(output.value);
  error = output.error.empty() ? write_whole_file(options.output_path, output.value, links) : output.error;
  return error.empty() ? JQ_EXIT_SUCCESS : report("jqc: error: " + error + "\n", JQ_EXIT_SYSTEM);
}

}  // namespace
}  // namespace jqj::cli

int main(int argc, char** argv) { return jqj::cli::run_command(JQ_COMMAND_JQC, argc, argv, jqj::cli::compile_filter); }
