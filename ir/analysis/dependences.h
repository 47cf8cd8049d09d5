// What the outputs of a term depend on, how many there are, and roughly what they cost.
//
// Lowering asks it what is invariant, and the planner what can be run early or on another thread.
#pragma once

#include <deque>
#include <optional>
#include <unordered_set>
#include <vector>

#include "frontend/ast.h"

namespace jqj::ir {

// The dearest thing that a term does.
enum class Cost : uint8_t {
  Constant,
  Operator,  // A `+` or `-` that may be of arrays, though it is more likely of numbers.
  Builtin,   // In proportion to the size of an operand.
  Loop,
};

// A variable, parameter, label or definition from outside a term.
struct FreeName {
  const void* declaration;
  bool gets_input = false;  // Whether it is a parameter that the term calls on its own input.
  bool multiplies = false;  // Whether the number of the term's outputs depends on that of the parameter's.
};

// Each errs on the side of depending.
struct Dependence {
  bool reads_input = false;
  bool reads_fixed_data = false;  // A global such as `$ENV`, or a large constant.
  bool parses = false;            // Whether it calls `fromjson`.
  bool has_effects = false;       // Or too many names to follow. It must then run in its place and its turn.
  bool takes_inputs = false;      // Whether it calls `input` or `inputs`.
  bool reads_clock = false;
  bool reads_file_name = false;
  bool intercepts = false;  // Whether a `?//` in it can catch an error of whatever consumes its outputs.
  bool may_not_end = false;
  bool may_be_empty = false;
  bool may_be_many = false;
  Cost cost = Cost::Constant;
  uint8_t loops = 0;            // Two stands for any work that may be more than linear in the input.
  std::vector<FreeName> names;  // A definition is among them only where it is called from within itself.

  bool is_opaque() const { return has_effects || reads_clock || reads_file_name; }
  bool has_one_output() const { return !may_be_empty && !may_be_many; }
  bool is_dear() const { return loops > 1; }
};

// Works each term out when it is first asked for, so all of them take linear time.
class Dependences {
 public:
  const Dependence& of(const ast::Term& term);

 private:
  class Sum;

  std::deque<std::optional<Dependence>> terms_;
  std::unordered_set<const ast::Definition*> open_;  // Those whose bodies are being worked out.
};

}  // namespace jqj::ir
