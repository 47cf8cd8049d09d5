// Splitting a program into a stage, which depends on one record only, and the rest, which depends on their order.
//
// In `reduce (inputs | f) as $r (0; g)` the stage is `f`, and the rest becomes, in effect,
//
//     reduce (STAGED | if DEFERRED then RECORD | f else . end) as $r (0; g)
//
// so `f` is still there, for any record that no thread has run it on in advance.
#pragma once

#include <deque>
#include <span>

#include "frontend/ast.h"

namespace jqj::ir {

// It rewrites the program's tree in place, so each program must be lowered before the next is asked for. It owns the
// terms that it adds.
class Splitter {
 public:
  explicit Splitter(const ast::Program& program) : program_(program) {}

  const ast::Program& program() const { return program_; }

  // Takes a stage out of the first use of `inputs`. Returns false, and changes nothing, if there is none.
  bool split_inputs();

  // Makes the program take the elements of an array in its input in place of that input, through a stage. Returns the
  // keys that lead to the array.
  std::vector<jq_value> stream();

  // These are for after a split.
  bool prints_stage() const { return prints_stage_; }
  bool has_trivial_stage() const { return stage_steps_.empty(); }
  bool collects_everything() const { return collects_everything_; }
  // Makes the stage the program.
  void turn_to_stage();

 private:
  // A pipeline as a list. `.a[]` is two steps.
  using Steps = std::vector<ast::Term*>;
  using Span = std::span<ast::Term* const>;

  ast::Term* add(ast::Node node, ast::Span span = {});
  ast::Term* call(jq_primitive primitive);
  void flatten(ast::Term* term, Steps& steps);
  Steps steps_of(ast::Term* term);
  ast::Term* join(ast::Term* first, Span rest);
  ast::Term* staged(Span stage);

  ast::Term* find_inputs(ast::Term* term, bool is_result, bool may_be_site);
  ast::Term* stream_steps(Span steps, bool is_result, std::vector<jq_value>& path);
  ast::Term* stream_consumer(ast::Term* term, Span rest, std::vector<jq_value>& path);

  ast::Program program_;
  std::deque<ast::Term> terms_;
  std::deque<ast::Definition> definitions_;
  Steps stage_steps_;
  Steps scopes_;  // The runs of definitions around the stage, from the outermost.
  bool prints_stage_ = false;
  bool collects_everything_ = false;
  bool must_read_to_end_ = false;  // Whether something waits for the stream that must not run on invalid input.
};

}  // namespace jqj::ir
