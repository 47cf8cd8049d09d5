// A compiled filter, made ready to run on the engine that the options ask for.
#pragma once

#include <list>
#include <memory>
#include <optional>

#include "cli/compilation.h"
#include "cli/native_code.h"
#include "cli/reader_tiering.h"
#include "cli/tiering.h"
#include "frontend/module_metadata.h"
#include "ir/interpreter/interpreter.h"

namespace jqj::cli {

class Engine : jq_plan {
 public:
  // Null, with the text for standard error in `error`, if `--engine jit` cannot compile.
  static std::unique_ptr<Engine> start(const std::shared_ptr<Filter>& filter, const jq_options& options,
                                       std::string& error);

  const jq_plan& plan() const { return *this; }

  // Writes the engine's lines of --stats to standard error.
  void print_stats() const;

 private:
  // What runs one program of the plan.
  struct Runner {
    Runner(const std::shared_ptr<Compilation>& compilation, const jq_options& options, jq_module_reader* modules);

    std::shared_ptr<NativeCode> native;
    std::vector<jq_value> constants;
    std::optional<Tiering> tiering;
    std::list<ReaderTiering> reader_tierings;  // For the records, and for each parse site.
    std::optional<ir::Interpreter> interpreter;
    jq_program program;
  };

  Engine(const std::shared_ptr<Filter>& filter, const jq_options& options);

  const jq_program* load(size_t number);

  std::shared_ptr<Filter> filter_;
  const jq_options& options_;
  frontend::ModuleCatalogue modules_;
  std::vector<std::unique_ptr<Runner>> runners_;  // Each is made when it is first asked for.
};

}  // namespace jqj::cli
