// Replacing closure parameters that are always the same function. A recursive generator then calls its consumer
// directly, and contify can put the consumer inside it.
#include "ir/analysis/graph.h"
#include "ir/passes/passes.h"

namespace jqj::ir {
namespace {

bool can_name(const Program& program, FunctionId user, FunctionId named) {
  FunctionId home = program.functions[named].parent;
  for (FunctionId outer = program.functions[user].parent; outer; outer = program.functions[outer].parent) {
    if (outer == home) return true;
  }
  return false;
}

// The function that every call passes at `position`, apart from those that pass the parameter on.
ValueId only_function(Program& program, std::span<const BlockId> calls, ValueId parameter, size_t position) {
  ValueId only;
  for (BlockId call : calls) {
    ValueId argument = program.resolve(program.blocks[call].terminator().arguments()[position]);
    if (argument == parameter) continue;
    if (!program.is_function(argument) || (only && only != argument)) return {};
    only = argument;
  }
  return only;
}

}  // namespace

bool specialise_closures(Program& program) {
  bool changed = false;
  Table<FunctionId, References> references = function_references(program, settle(program));
  for (FunctionId function{0}; references.has(function); function.index++) {
    const auto& [calls, is_passed] = references[function];
    if (is_passed || calls.empty()) continue;
    std::vector<ValueId>& parameters = program.blocks[program.functions[function].entry].parameters;
    for (auto i = static_cast<ptrdiff_t>(parameters.size()); i-- > 0;) {
      ValueId only = only_function(program, calls, parameters[i], i);
      if (!only || !can_name(program, function, program.values[only].function)) continue;
      program.replace(parameters[i], only);
      parameters.erase(parameters.begin() + i);
      for (BlockId caller : calls) {
        Instruction& call = program.blocks[caller].terminator();
        call.operands.erase(call.operands.begin() + 1 + i);
        call.number--;
      }
      changed = true;
    }
  }
  return changed;
}

}  // namespace jqj::ir
