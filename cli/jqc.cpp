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
  OwnedLayout layout(
      jq_learn_from_file(options.sample_path, compilation.plan.projection, copies_views, salvages, &error));
  std::string message = layout ? "" : "--sample: " + std::string(error.bytes, error.length);
  jq_buffer_free(&error);
  return {std::move(layout), message};
}

// One program of the executable.
struct Part {
  std::shared_ptr<Compilation> compilation;
  std::vector<jq_image_constant> constants = {};
  OwnedLayout layout = {};
};

// In the order of jq_image.
std::vector<Part> parts_of(const std::shared_ptr<Compilation>& filter, const jq_options& options) {
  std::vector<Part> parts;
  parts.push_back({filter});
  if (std::shared_ptr<Compilation> streamed = compile_streamed(*filter, options)) parts.push_back({streamed});
  if (std::shared_ptr<Compilation> stage = parts.back().compilation->stage) parts.push_back({stage});
  for (auto& [compilation, constants, layout] : parts) {
    for (ir::ValueId id : compilation->layout.constants) {
      const ir::Value& value = compilation->program.values[id];
      constants.push_back({value.constant, value.kind == ir::Value::Kind::Global});
    }
  }
  return parts;
}

std::string image_of(const std::vector<Part>& parts, const jq_options& options) {
  jq_image image = {.command_line = {parts[0].compilation->source->text.c_str(), options.parameters, options.defaults},
                    .cpu = options.cpu ? options.cpu : ""};
  for (const auto& [compilation, constants, layout] : parts)
    image.programs[image.program_count++] = {constants.data(), constants.size(), compilation->plan, layout.get()};
  jq_buffer encoded = {};
  jq_image_encode(&encoded, &image);
  std::string bytes(encoded.bytes, encoded.length);
  jq_buffer_free(&encoded);
  return bytes;
}

codegen::Request request_for(const Part& part, bool is_loop) {
  codegen::Request request = codegen::whole_program(part.compilation->layout);
  if (const jq_layout* layout = part.layout.get())
    request.reader = {layout, choose_hot_edges(*layout, layout->sample_records / kRarestEdge).links, is_loop};
  return request;
}

codegen::Outcome<std::string> translate(const std::shared_ptr<Compilation>& filter, const jq_options& options) {
  if (std::optional<std::string> text = print_early_stage(*filter, options)) return {*text};
  std::vector<Part> parts = parts_of(filter, options);
  // The sample is for the program that meets the records first.
  Part& reading = filter->stage || options.slurp ? parts.back() : parts.front();
  auto [layout, error] = learn_sample(*reading.compilation, options);
  if (!error.empty()) return {{}, error};
  reading.layout = std::move(layout);

  std::string image = image_of(parts, options);
  codegen::Target target = {codegen::Format::Object, options.cpu ? options.cpu : "", image};
  if (options.emit == JQ_EMIT_LLVM) target.format = codegen::Format::Llvm;
  if (options.emit == JQ_EMIT_ASM) target.format = codegen::Format::Assembly;
  for (const Part& part : std::span(parts).subspan(1)) target.later_programs.push_back(request_for(part, true));
  return emit_native(request_for(parts.front(), !jq_runs_in_order(&filter->plan, &options)), target);
}

int compile_filter(const jq_options& options) {
  std::string error;
  std::shared_ptr<Compilation> compilation = compile(options.filter, options, error);
  if (!compilation) return report(error, JQ_EXIT_COMPILE);

  bool links = options.emit == JQ_EMIT_NOTHING;
  codegen::Outcome<std::string> output = translate(compilation, options);
  if (output.error.empty() && links) output = link_executable(output.value);
  if (output.error.empty() && !options.output_path) return write_to_standard_output(output.value);
  error = output.error.empty() ? write_whole_file(options.output_path, output.value, links) : output.error;
  return error.empty() ? JQ_EXIT_SUCCESS : report("jqc: error: " + error + "\n", JQ_EXIT_SYSTEM);
}

}  // namespace
}  // namespace jqj::cli

int main(int argc, char** argv) { return jqj::cli::run_command(JQ_COMMAND_JQC, argc, argv, jqj::cli::compile_filter); }
