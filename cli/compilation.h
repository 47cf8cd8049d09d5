// A filter's way from source to IR, which both commands share.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "frontend/frontend.h"
#include "ir/listing.h"
#include "ir/plan/projection.h"
#include "runtime/command/options/options.h"

namespace jqj::cli {

// One program of a plan.
struct Compilation {
  explicit Compilation(ir::Program compiled) : program(std::move(compiled)), listing(program) {}

  ir::Program program;
  ir::Listing listing;
  jq_projection projection = jq_whole_projection();
  std::vector<jq_projection> kept;
  std::vector<jq_value> constant_names;  // The three are as in jq_program.
};

// A filter and its plan. All of it needs jq_on_large_stack.
class Filter {
 public:
  // Null, with the text for standard error in `error`, if `text` does not compile.
  static std::shared_ptr<Filter> compile(jq_text text, const jq_options& options, std::string& error);

  const std::string& text() const { return unit_->source(); }
  size_t program_count() const { return plan_.fragments.size(); }

  // Compiles it, and those before it, if that has not been done. Null if it is needless: see jq_plan.program.
  std::shared_ptr<Compilation> program(size_t number);

  // For the runtime, but with no `program`. It lasts as long as the filter.
  jq_plan plan();

  // The text for --emit ast, ir, plan or plan-json. Nothing for any other form.
  std::optional<std::string> print(jq_emit form);

 private:
  Filter(std::unique_ptr<frontend::Unit> unit, const jq_options& options);

  void compile_next();
  bool is_needless(size_t number);
  std::vector<std::string> effects();

  const jq_options& options_;
  std::unique_ptr<frontend::Unit> unit_;
  const ir::Plan plan_;
  ir::Projections projections_{plan_};
  std::vector<std::shared_ptr<Compilation>> programs_;
};

}  // namespace jqj::cli
