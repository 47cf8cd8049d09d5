#include "ir/pipeline.h"

#include "ir/lower/lower.h"
#include "ir/passes/passes.h"
#include "ir/verifier.h"
#include "runtime/core/base/fatal.h"

namespace jqj::ir {
namespace {

// A bound on repetition keeps compile time linear, and a large program has to start soon too. Whatever is left
// undone is still correct.
int rounds_for(const Program& program) {
  constexpr size_t kManyBlocks = 20'000;
  return program.blocks.size() < kManyBlocks ? 4 : 1;
}

class Pipeline {
 public:
  Pipeline(Program& program, CompileOptions options)
      : program_(program), options_(options), rounds_(rounds_for(program)) {}

  void run() {
    check("lowering");
    tidy();
    // Loops that jq programs write as recursion must run in constant space, so this is not optional.
    run("loop_tail_calls", loop_tail_calls);
    if (options_.optimize) dissolve_functions();
    run("close_functions", close_functions);
    phase_ = Phase::Closed;
    run("promote_variables", promote_variables);
    tidy();
    if (options_.optimize) optimize();
    phase_ = Phase::Counted;
    run("place_reference_counts", place_reference_counts);
  }

 private:
  void dissolve_functions() {
    tidy();
    for (int round = 0; round < 2 * rounds_; round++) {
      bool changed = run("specialise_closures", specialise_closures);
      changed |= run("contify", contify);
      if (!changed) break;
      tidy();
      run("loop_tail_calls", loop_tail_calls);
    }
    run("fuse_folds", fuse_folds);
    run("fold_constants", fold_constants);
  }

  void optimize() {
    for (int round = 0; round < rounds_; round++) {
      bool changed = run("form_arrays", form_arrays);
      changed |= run("split_aggregates", split_aggregates);
      run("infer_types", infer_types);
      changed |= run("fold_constants", fold_constants);
      if (!changed) break;
      tidy();
    }
    run("prune_returns", prune_returns);
    if (rounds_ > 1) {
      run("index_searches", index_searches);
      run("detach_parts", detach_parts);
    }
    run("print_unbuilt", print_unbuilt);
    run("share_fields", share_fields);
    tidy();
    run("leave_fields_unread", leave_fields_unread);
  }

  void tidy() { run("simplify", simplify); }

  void run(const char* name, void (*pass)(Program&)) {
    pass(program_);
    check(name);
  }

  bool run(const char* name, bool (*pass)(Program&)) {
    bool changed = pass(program_);
    check(name);
    return changed;
  }

  void check(const char* after) {
    std::string fault = options_.verify ? find_fault(program_, phase_) : "";
    if (!fault.empty()) jq_fatal(("internal error: after " + std::string(after) + ", " + fault).c_str());
  }

  Program& program_;
  CompileOptions options_;
  int rounds_;
  Phase phase_ = Phase::Nested;
};

}  // namespace

Program compile(const ast::Program& source, CompileOptions options) {
  Program program = lower(source, {.inline_definitions = options.optimize,
                                   .fuse_assignments = options.optimize,
                                   .reuse_invariants = options.optimize,
                                   .runs_once = options.runs_once,
                                   .spends_steps = options.spends_steps});
  Pipeline(program, options).run();
  return program;
}

}  // namespace jqj::ir
