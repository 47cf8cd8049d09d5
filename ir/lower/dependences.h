// What the outputs of a term depend on, and roughly what they cost.
#pragma once

#include <optional>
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
};

// Each errs on the side of depending.
struct Dependence {
  bool reads_input = false;
  bool reads_fixed_data = false;  // A global such as `$ENV`, or a large constant.
  bool parses = false;            // Whether it calls `fromjson`.
  bool is_opaque = false;         // Whether it has effects, or too many names to follow.
  Cost cost = Cost::Constant;
  std::vector<FreeName> names;  // A definition is among them only where it is called from within itself.
};

// Works each term out when it is first asked for, so all of them take linear time.
class Dependences {
 public:
  explicit Dependences(const ast::Program& program) : terms_(program.term_count), is_open_(program.definition_count) {}

  const Dependence& of(const ast::Term& term);

 private:
  class Sum;

  std::vector<std::optional<Dependence>> terms_;
  std::vector<bool> is_open_;  // For each definition, whether its body is being worked out.
};

}  // namespace jqj::ir
