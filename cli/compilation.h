// A filter's way from source to IR, which both commands share.
#pragma once

#include <memory>
#include <optional>

#include "frontend/frontend.h"
#include "ir/layout.h"
#include "runtime/options/options.h"
#include "runtime/program/plan.h"

namespace jqj::cli {

struct Compilation {
  Compilation(std::unique_ptr<frontend::Unit> analysed, jq_text text, const jq_options& options);

  std::string source;
  std::unique_ptr<frontend::Unit> unit;
  ir::Program program;
  ir::Layout layout;
  jq_plan plan;
};

// Null, with the text for standard error in `error`, if `source` does not compile. Needs jq_on_large_stack.
std::shared_ptr<Compilation> compile(jq_text source, const jq_options& options, std::string& error);

// The text for --emit ast, ir or plan. Nothing for any other stage.
std::optional<std::string> print_early_stage(Compilation& compilation, jq_emit stage);

}  // namespace jqj::cli
