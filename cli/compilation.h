// A filter's way from source to IR, which both commands share.
#pragma once

#include <memory>
#include <optional>

#include "frontend/frontend.h"
#include "ir/layout.h"
#include "ir/plan/splitter.h"
#include "runtime/command/options/options.h"
#include "runtime/core/program/plan.h"

namespace jqj::cli {

// A filter's source and syntax tree, which the programs that are made from it share.
struct Source {
  Source(std::unique_ptr<frontend::Unit> analysed, jq_text text);

  std::string text;
  std::unique_ptr<frontend::Unit> unit;
  ir::Splitter splitter;
};

// One program: the filter, its stage, or its streamed form.
struct Compilation {
  // Compiles the splitter's program as it now stands. `results` is as for make_plan.
  Compilation(std::shared_ptr<Source> shared, const jq_options& options, bool runs_once,
              jq_projection results = jq_null());

  std::shared_ptr<Source> source;
  ir::Program program;
  ir::Layout layout;
  jq_plan plan;
  std::shared_ptr<Compilation> stage;  // Or null.
};

// Null, with the text for standard error in `error`, if `text` does not compile. Needs jq_on_large_stack.
std::shared_ptr<Compilation> compile(jq_text text, const jq_options& options, std::string& error);

// See jq_program.streamed. It may be called only once for a filter, and needs jq_on_large_stack too.
std::shared_ptr<Compilation> compile_streamed(const Compilation& filter, const jq_options& options);

// The text for --emit ast, ir, plan or plan-json. Nothing for any other stage.
std::optional<std::string> print_early_stage(Compilation& compilation, const jq_options& options);

}  // namespace jqj::cli
