#include "cli/engine.h"

#include <cstdio>

#include "cli/installation.h"
#include "runtime/command/options/globals.h"

namespace jqj::cli {

Engine::Engine(const std::shared_ptr<Compilation>& compilation, const jq_options& options)
    : compilation_(compilation),
      options_(options),
      native_(std::make_shared<NativeCode>(compilation)),
      modules_(executable_folder()) {
  for (ir::ValueId id : compilation->layout.constants) {
    const ir::Value& value = compilation->program.values[id];
    bool is_global = value.kind == ir::Value::Kind::Global;
    constants_.push_back(is_global ? jq_global(&options, value.constant) : value.constant);
  }
  if (compilation->stage) stage_.reset(new Engine(compilation->stage, options));
  const std::string& text = compilation->source->text;
  program_ = {
      {.functions = native_->table().data(),
       .constants = constants_.data(),
       .modules = &modules_,
       .plan = compilation->plan,
       .source = {text.data(), text.size()},
       .stage = stage_ ? &stage_->program_ : nullptr,
       .streamed = [](const jq_program* self) { return static_cast<const Program*>(self)->engine->streamed(); }},
      this};
  if (options.engine != JQ_ENGINE_INTERPRETER)
    program_.reader_compiler = &reader_tiering_.emplace(native_, options, options.engine == JQ_ENGINE_JIT);
  if (options.engine == JQ_ENGINE_JIT) return;
  if (options.engine == JQ_ENGINE_AUTO) tiering_.emplace(native_, options);
  interpreter_.emplace(compilation->layout, tiering_ ? &*tiering_ : nullptr);
  interpreter_->install(native_->table());
  jq_this_thread.fuel = 0;
}

std::unique_ptr<Engine> Engine::start(const std::shared_ptr<Compilation>& compilation, const jq_options& options,
                                      std::string& error) {
  std::unique_ptr<Engine> engine(new Engine(compilation, options));
  std::string failure = engine->compile_at_once();
  if (failure.empty()) return engine;
  error = "jq: error: " + failure + "\n";
  return nullptr;
}

std::string Engine::compile_at_once() {
  if (options_.engine != JQ_ENGINE_JIT) return "";
  if (!native_->compile(codegen::whole_program(native_->layout()))) return native_->history().error;
  return stage_ ? stage_->compile_at_once() : "";
}

const jq_program* Engine::streamed() {
  if (!streamed_) {
    std::shared_ptr<Compilation> compilation = compile_streamed(*compilation_, options_);
    std::string ignored;  // The filter itself can still do the work.
    streamed_ = compilation ? start(compilation, options_, ignored) : nullptr;
  }
  return *streamed_ ? &(*streamed_)->program() : nullptr;
}

NativeCode::History Engine::history() const {
  NativeCode::History history = native_->history();
  if (stage_) history.add(stage_->history());
  if (streamed_ && *streamed_) history.add((*streamed_)->history());
  return history;
}

void Engine::print_stats() const {
  NativeCode::History history = this->history();
  bool has_compiled = history.functions + history.readers > 0;
  const char* engine = has_compiled ? "jit" : "interpreter";
  std::fprintf(stderr, "engine: %s%s\n", interpreter_ && has_compiled ? "interpreter, then " : "", engine);
  if (interpreter_ && has_compiled) std::fprintf(stderr, "switched after: %.1f ms\n", history.first_ready * 1e3);
  std::fprintf(stderr, "functions compiled: %zu\ncompile time: %.1f ms\n", history.functions, history.compiling * 1e3);
  std::fprintf(stderr, "layouts compiled: %zu\n", history.readers);
  if (!history.error.empty()) std::fprintf(stderr, "jit unavailable: %s\n", history.error.c_str());
}

}  // namespace jqj::cli
