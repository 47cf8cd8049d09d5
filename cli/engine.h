// A compiled filter, made ready to run on the engine that the options ask for.
#pragma once

#include "cli/compilation.h"
#include "cli/reader_tiering.h"
#include "cli/tiering.h"
#include "frontend/module_metadata.h"
#include "ir/interpreter/interpreter.h"

namespace jqj::cli {

class Engine {
 public:
  // Null, with the text for standard error in `error`, if `--engine jit` cannot compile.
  static std::unique_ptr<Engine> start(const std::shared_ptr<Compilation>& compilation, const jq_options& options,
                                       std::string& error);

  const jq_program& program() const { return program_; }

  // Writes the engine's lines of --stats to standard error.
  void print_stats() const;

 private:
  Engine(const std::shared_ptr<Compilation>& compilation, const jq_options& options);

  // Compiles what `--engine jit` needs before it starts. Returns what went wrong, or nothing.
  std::string compile_at_once();
  const jq_program* streamed();
  NativeCode::History history() const;

  // The runtime's view of it, from which the way leads back here.
  struct Program : jq_program {
    Engine* engine;
  };

  std::shared_ptr<Compilation> compilation_;
  const jq_options& options_;
  std::shared_ptr<NativeCode> native_;
  frontend::ModuleCatalogue modules_;
  std::vector<jq_value> constants_;
  std::optional<Tiering> tiering_;
  std::optional<ReaderTiering> reader_tiering_;
  std::optional<ir::Interpreter> interpreter_;
  Program program_ = {};
  std::unique_ptr<Engine> stage_;
  std::optional<std::unique_ptr<Engine>> streamed_;  // Set once it has been asked for.
};

}  // namespace jqj::cli
