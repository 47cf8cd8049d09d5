#include "cli/engine.h"

#include <cstdio>

#include "cli/installation.h"
#include "runtime/command/options/globals.h"
#include "runtime/core/value/array.h"
#include "runtime/input/reader/parse_site.h"

namespace jqj::cli {

Engine::Runner::Runner(const std::shared_ptr<Compilation>& compilation, const jq_options& options,
                       jq_module_reader* modules)
    : native(std::make_shared<NativeCode>(compilation)) {
  auto add_reader_compiler = [&](bool reads_input) -> jq_reader_compiler* {
    if (options.engine == JQ_ENGINE_INTERPRETER) return nullptr;
    return &reader_tierings.emplace_back(native, options, options.engine == JQ_ENGINE_JIT, reads_input);
  };
  auto global = [&](jq_value name) {
    if (!jq_is(name, JQ_ARRAY)) return jq_global(&options, name);
    return jq_new_parse_site(jq_array_items(name)[0], add_reader_compiler(options.raw_input), options.forced_sample);
  };
  for (ir::ValueId id : compilation->listing.constants) {
    const ir::Value& value = compilation->program.values[id];
    constants.push_back(value.kind == ir::Value::Kind::Global ? global(value.constant) : value.constant);
  }
  program = {.functions = native->table().data(),
             .constants = constants.data(),
             .constant_names = compilation->constant_names.data(),
             .constant_count = constants.size(),
             .modules = modules,
             .projection = compilation->projection,
             .kept = compilation->kept.data()};
  program.reader_compiler = add_reader_compiler(true);
  if (options.engine == JQ_ENGINE_JIT && native->compile(codegen::whole_program(native->listing()))) return;
  if (options.engine == JQ_ENGINE_AUTO) tiering.emplace(native, options);
  interpreter.emplace(compilation->listing, tiering ? &*tiering : nullptr);
  interpreter->install(native->table());
  jq_this_thread.fuel = 0;
}

Engine::Engine(const std::shared_ptr<Filter>& filter, const jq_options& options)
    : jq_plan(filter->plan()),
      filter_(filter),
      options_(options),
      modules_(executable_folder()),
      runners_(filter->program_count()) {
  program = [](const jq_plan* self, int32_t number) {
    return const_cast<Engine*>(static_cast<const Engine*>(self))->load(number);
  };
}

const jq_program* Engine::load(size_t number) {
  std::unique_ptr<Runner>& runner = runners_[number];
  if (!runner && filter_->program(number))
    runner = std::make_unique<Runner>(filter_->program(number), options_, &modules_);
  return runner ? &runner->program : nullptr;
}

std::unique_ptr<Engine> Engine::start(const std::shared_ptr<Filter>& filter, const jq_options& options,
                                      std::string& error) {
  std::unique_ptr<Engine> engine(new Engine(filter, options));
  engine->load(0);
  std::string failure = engine->runners_[0]->native->history().error;
  if (failure.empty()) return engine;
  error = "jq: error: " + failure + "\n";
  return nullptr;
}

void Engine::print_stats() const {
  NativeCode::History history;
  for (const std::unique_ptr<Runner>& runner : runners_) {
    if (runner) history.add(runner->native->history());
  }
  bool has_interpreted = options_.engine != JQ_ENGINE_JIT;
  bool has_compiled = history.functions + history.readers > 0;
  const char* engine = has_compiled ? "jit" : "interpreter";
  std::fprintf(stderr, "engine: %s%s\n", has_interpreted && has_compiled ? "interpreter, then " : "", engine);
  if (has_interpreted && has_compiled) std::fprintf(stderr, "switched after: %.1f ms\n", history.first_ready * 1e3);
  std::fprintf(stderr, "functions compiled: %zu\ncompile time: %.1f ms\n", history.functions, history.compiling * 1e3);
  std::fprintf(stderr, "layouts compiled: %zu\n", history.readers);
  if (!history.error.empty()) std::fprintf(stderr, "jit unavailable: %s\n", history.error.c_str());
}

}  // namespace jqj::cli
