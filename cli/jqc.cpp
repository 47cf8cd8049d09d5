// jqc: compiles a filter to an executable.
#include "cli/code_generator.h"
#include "cli/command.h"
#include "cli/compilation.h"
#include "cli/hot_edges.h"
#include "cli/linker.h"
#include "cli/output_file.h"
#include "runtime/output/results.h"
#include "runtime/reader/sample_file.h"
#include "runtime/standalone/image.h"
#include "runtime/value/string.h"

namespace jqj::cli {
namespace {

// An executable is compiled once, so it gets even the edges that only one record in so many takes.
constexpr double kRarestEdge = 1000;

using OwnedLayout = std::unique_ptr<jq_layout, decltype([](jq_layout* layout) { std::free(layout); })>;

codegen::Outcome<OwnedLayout> learn_sample(const Compilation& compilation, const jq_options& options) {
  if (!options.sample_path) return {};
  bool copies_views = options.color != JQ_ALWAYS && jq_result_format_of(&options, nullptr).copies_views;
  jq_buffer error = {};
  OwnedLayout layout(jq_learn_from_file(options.sample_path, compilation.plan.projection, copies_views, &error));
  std::string message = layout ? "" : "--sample: " + std::string(error.bytes, error.length);
  jq_buffer_free(&error);
  return {std::move(layout), message};
}

std::string image_of(const Compilation& compilation, const jq_layout* layout, const jq_options& options) {
  std::vector<jq_image_constant> constants;
  for (ir::ValueId id : compilation.layout.constants) {
    const ir::Value& value = compilation.program.values[id];
    constants.push_back({value.constant, value.kind == ir::Value::Kind::Global});
  }
  jq_image image = {.command_line = {compilation.source.c_str(), options.parameters, options.defaults},
                    .cpu = options.cpu ? options.cpu : "",
                    .constants = constants.data(),
                    .constant_count = constants.size(),
                    .plan = compilation.plan,
                    .layout = layout};
  jq_buffer encoded = {};
  jq_image_encode(&encoded, &image);
  std::string bytes(encoded.bytes, encoded.length);
  jq_buffer_free(&encoded);
  return bytes;
}

codegen::Outcome<std::string> translate(Compilation& compilation, const jq_options& options) {
  if (std::optional<std::string> text = print_early_stage(compilation, options.emit)) return {*text};
  codegen::Format format = codegen::Format::Object;
  if (options.emit == JQ_EMIT_LLVM) format = codegen::Format::Llvm;
  if (options.emit == JQ_EMIT_ASM) format = codegen::Format::Assembly;
  auto [layout, error] = learn_sample(compilation, options);
  if (!error.empty()) return {{}, error};

  codegen::Request request = codegen::whole_program(compilation.layout);
  if (layout) {
    bool is_loop = !compilation.plan.reads_input && !options.null_input;
    request.reader = {layout.get(), choose_hot_edges(*layout, layout->sample_records / kRarestEdge).links, is_loop};
  }
  std::string image = image_of(compilation, layout.get(), options);
  return emit_native(request, {format, options.cpu ? options.cpu : "", image});
}

int compile_filter(const jq_options& options) {
  std::string error;
  std::shared_ptr<Compilation> compilation = compile(options.filter, options, error);
  if (!compilation) return report(error, JQ_EXIT_COMPILE);

  bool links = options.emit == JQ_EMIT_NOTHING;
  codegen::Outcome<std::string> output = translate(*compilation, options);
  if (output.error.empty() && links) output = link_executable(output.value);
  if (output.error.empty() && !options.output_path) return write_to_standard_output(output.value);
  error = output.error.empty() ? write_whole_file(options.output_path, output.value, links) : output.error;
  return error.empty() ? JQ_EXIT_SUCCESS : report("jqc: error: " + error + "\n", JQ_EXIT_SYSTEM);
}

}  // namespace
}  // namespace jqj::cli

int main(int argc, char** argv) { return jqj::cli::run_command(JQ_COMMAND_JQC, argc, argv, jqj::cli::compile_filter); }
