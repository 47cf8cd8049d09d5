// What lowering needs to know about a program in advance: how many outputs each term can have, what is small enough
// to inline, and what may be asked for paths. Finding it takes linear time.
#pragma once

#include <vector>

#include "frontend/ast.h"

namespace jqj::ir {

// A set of the parameters in scope, one bit each, numbered from the outermost definition inwards.
using ParameterSet = uint64_t;

// Answers questions about the terms and definitions of one program. Answers err on the safe side: a term may be called
// a generator, or tracked, when it is not.
class Survey {
 public:
  // With `inlining` off, only loops count as small.
  Survey(const ast::Program& program, bool inlining);

  // Whether `term` has at most one output and does nothing after it, given which parameters are generators.
  bool is_single(const ast::Term& term, ParameterSet generators) const {
    return (terms_[term.index].generates_if & (generators | kAlways)) == 0;
  }

  // The set that holds just the parameter at `position`.
  ParameterSet parameter_bit(const ast::Definition& definition, size_t position) const;

  // Whether each call can have its own copy of the definition, compiled for its filter arguments.
  bool can_copy(const ast::Definition& definition) const;
  bool is_recursive(const ast::Definition& definition) const { return definitions_[definition.index].recursive; }
  // Whether the argument at `position` can be compiled again wherever the definition calls it.
  bool can_substitute(const ast::Definition& definition, size_t position, const ast::Term& argument) const;

  // Whether the definition, or its argument at `position`, may run inside `path(…)` or on the left of an assignment.
  bool may_be_tracked(const ast::Term& term) const { return terms_[term.index].tracked; }
  bool may_be_tracked(const ast::Definition& definition) const { return definitions_[definition.index].tracked; }
  bool may_be_tracked(const ast::Definition& definition, size_t position) const {
    return definitions_[definition.index].parameters[position].tracked;
  }
  // Whether a path expression may yield a value that it did not get by a step. jq allows that if it is the very value
  // that is at the path, so such a program can tell two equal values apart.
  bool may_test_identity() const { return may_test_identity_; }

 private:
  // A parameter that always counts as a generator. It marks a term that generates by itself, and is shared by all
  // parameters past the 63rd.
  static constexpr ParameterSet kAlways = ParameterSet{1} << 63;

  struct TermFacts {
    ParameterSet generates_if = 0;  // The term is a generator if any of these parameters is.
    uint32_t weight = 0;            // Its size after inlining.
    bool tracked = false;
  };

  struct ParameterFacts {
    uint32_t uses = 0;  // How often its argument would be compiled. Only 0, 1 and more matter.
    bool tracked = false;
    std::vector<const ast::Term*> arguments;  // From all calls.
  };

  struct DefinitionFacts {
    const ast::Definition* definition = nullptr;  // Set once it has been reached.
    std::vector<ParameterFacts> parameters;
    uint32_t first_parameter = 0;  // The bit of its first parameter in a ParameterSet.
    uint32_t outside_calls = 0;    // Calls that are not recursive.
    uint32_t round = 0;            // The last one that measured it.
    bool open = false;             // Whether the walk is inside it.
    bool recursive = false;
    bool holds_recursion = false;  // Whether its body starts with a recursive definition, as that of `until` does.
    bool changes_filters = false;  // Whether a recursive call passes other filters than it was given.
    bool tracked = false;
    TermFacts body;
  };

  class Walk;

  uint32_t inline_limit_;  // The greatest weight of a definition that is copied for each call.
  std::vector<TermFacts> terms_;
  std::vector<DefinitionFacts> definitions_;
  bool may_test_identity_ = false;
};

// Whether `parameter` is called as a filter, rather than only bound as a variable.
inline bool is_filter(const ast::Parameter& parameter) { return !parameter.variable || parameter.called; }

// The parameter that `term` does nothing but call, or null.
const ast::Parameter* as_parameter(const ast::Term& term);

}  // namespace jqj::ir
