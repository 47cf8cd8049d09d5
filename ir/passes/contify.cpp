// Dissolving functions into their callers. A call becomes a jump. A consumer may have several calls: each says which
// it is, and a switch at the end goes back to the right one.
#include <algorithm>
#include <optional>

#include "ir/analysis/graph.h"
#include "ir/passes/passes.h"
#include "runtime/core/value/number.h"

namespace jqj::ir {
namespace {

// Each of the calls carries the live values of all the others through the join.
constexpr size_t kMostCalls = 12;
// A definition stays apart from a caller with this many blocks, so that it can be compiled without it.
constexpr uint32_t kLargeFunction = 1500;

class Contifier {
 public:
  explicit Contifier(Program& program)
      : program_(program),
        order_(settle(program)),
        references_(function_references(program, order_)),
        members_(blocks_by_function(program, order_)),
        homes_(program.functions.size()),
        sizes_(program.functions.size()),
        forks_(program.blocks.size()) {}

  bool run() {
    for (BlockId block : order_) sizes_[program_.blocks[block].function]++;
    std::vector<FunctionId> dissolved;
    for (BlockId block : order_) {
      FunctionId function = program_.blocks[block].function;
      if (program_.functions[function].entry != block) continue;
      FunctionId caller = only_caller(function);
      if (!caller) continue;
      homes_[function] = caller;
      sizes_[caller] += sizes_[function];
      dissolved.push_back(function);
      if (references_[function].calls.size() > 1) note_forks(references_[function].calls);
    }
    for (FunctionId function : dissolved) dissolve(function);

    for (Block& block : program_.blocks) block.function = home(block.function);
    for (Variable& variable : program_.variables) variable.function = home(variable.function);
    for (Function& function : program_.functions) function.parent = home(function.parent);
    if (dominators_) restore_dominance();
    return !dissolved.empty();
  }

 private:
  FunctionId home(FunctionId function) {
    if (!function || !homes_[function]) return function;
    return homes_[function] = home(homes_[function]);
  }

  FunctionId only_caller(FunctionId id) {
    const Function& function = program_.functions[id];
    const auto& [calls, is_passed] = references_[id];
    if (function.pinned || is_passed || calls.empty() || calls.size() > kMostCalls) return {};
    FunctionId caller = home(program_.blocks[calls[0]].function);
    auto is_elsewhere = [&](BlockId call) { return home(program_.blocks[call].function) != caller; };
    if (caller == id || std::ranges::any_of(calls, is_elsewhere)) return {};
    if (!function.name.empty() && sizes_[caller] > kLargeFunction) return {};
    return calls.size() == 1 || function.is_consumer ? caller : FunctionId{};
  }

  // A value that is defined between the point where the calls part ways and one of them will no longer dominate the
  // code after that call. It is dead at the parting, so it can be reset there.
  void note_forks(const std::vector<BlockId>& calls) {
    if (!dominators_) dominators_.emplace(program_, order_);
    BlockId fork = calls[0];
    for (BlockId call : calls) fork = dominators_->common(fork, call);
    for (BlockId block : calls) {
      for (; block != fork; block = dominators_->parent(block)) {
        if (!forks_[block] || dominators_->dominates(fork, forks_[block])) forks_[block] = fork;
      }
    }
  }

  // The block that a return leads to, given the one that each call expects.
  BlockId resumption(FunctionId function, ValueId which, CallTarget kind) {
    std::vector<BlockId> targets;
    for (BlockId call : references_[function].calls) targets.push_back(program_.blocks[call].targets[kind]);
    if (std::ranges::count(targets, targets[0]) == std::ssize(targets)) return targets[0];
    BlockId block = program_.add_block(function);
    program_.blocks[block].end_with(Op::Switch, {which}, std::move(targets));
    return block;
  }

  void dissolve(FunctionId function) {
    const std::vector<BlockId>& calls = references_[function].calls;
    BlockId entry = program_.functions[function].entry;
    ValueId which = program_.add_parameter(entry, JQ_T_DOUBLE);
    BlockId returned = program_.add_jump(function, resumption(function, which, kOnValue));
    ValueId result = program_.add_parameter(returned);
    BlockId done = resumption(function, which, kOnDone);
    BlockId failed = resumption(function, which, kOnFailure);

    for (BlockId id : members_[function]) {
      Block& block = program_.blocks[id];
      if (block.terminator().op == Op::Return) block.end_with(Op::Jump, block.terminator().operands, {returned});
      if (block.terminator().op == Op::Done) block.end_with(Op::Jump, {}, {done});
      if (block.terminator().op == Op::Fail) block.end_with(Op::Jump, {}, {failed});
    }
    for (size_t i = 0; i < calls.size(); i++) {
      Block& block = program_.blocks[calls[i]];
      std::vector<ValueId> arguments(block.terminator().arguments().begin(), block.terminator().arguments().end());
      arguments.push_back(program_.constant(jq_number(static_cast<double>(i))));
      program_.replace(block.terminator().result, result);
      if (calls.size() == 1) bind_directly(entry, std::exchange(arguments, {}));
      block.end_with(Op::Jump, std::move(arguments), {entry});
    }
  }

  void bind_directly(BlockId entry, const std::vector<ValueId>& arguments) {
    std::vector<ValueId> parameters = std::exchange(program_.blocks[entry].parameters, {});
    for (size_t i = 0; i < parameters.size(); i++) program_.replace(parameters[i], arguments[i]);
  }

  // Values whose uses they no longer dominate go through variables, which promote_variables turns into parameters.
  void restore_dominance() {
    for (BlockId id : order_) isolate_result(id);
    Order order = settle(program_);
    Dominators dominators(program_, order);
    Table<ValueId, BlockId> homes = defining_blocks(program_, order);
    for (BlockId id : order) {
      if (ValueId result = program_.blocks[id].terminator().result) homes[result] = program_.blocks[id].targets[0];
    }
    std::map<ValueId, VariableId> carriers;
    for (BlockId id : order) {
      std::vector<Instruction> code;
      for (Instruction& instruction : program_.blocks[id].code) {
        for (ValueId& operand : instruction.operands) {
          // The switch can still lead to the code after a call that has become unreachable.
          if (program_.is_local(operand) && !homes[operand]) operand = program_.undefined();
          if (!program_.is_local(operand) || dominators.dominates(homes[operand], id)) continue;
          VariableId& carrier = carriers[operand];
          if (!carrier) carrier = program_.variables.add({program_.blocks[homes[operand]].function});
          operand = program_.add_value(program_.type(operand));
          code.push_back({.op = Op::Load, .result = operand, .variable = carrier});
        }
        code.push_back(std::move(instruction));
      }
      program_.blocks[id].code = std::move(code);
    }
    for (auto [value, carrier] : carriers) carry(value, homes[value], carrier);
  }

  // The result of a terminator is defined on its first edge, so that edge gets a block.
  void isolate_result(BlockId id) {
    if (!program_.blocks[id].terminator().result) return;
    BlockId edge = program_.add_jump(program_.blocks[id].function, program_.blocks[id].targets[0]);
    program_.blocks[id].targets[0] = edge;
    while (!forks_.has(edge)) forks_.add({});
    forks_[edge] = forks_[id] ? forks_[id] : id;
  }

  void carry(ValueId value, BlockId home, VariableId carrier) {
    auto store = [&](BlockId block, ValueId stored) {
      program_.blocks[block].add_before_terminator({.op = Op::Store, .operands = {stored}, .variable = carrier});
    };
    BlockId fork = forks_.has(home) ? forks_[home] : BlockId{};
    if (fork && program_.blocks[fork].function == program_.blocks[home].function) {
      store(fork, program_.undefined());
    }
    store(home, value);
  }

  Program& program_;
  Order order_;
  Table<FunctionId, References> references_;
  Lists<FunctionId, BlockId> members_;
  Table<FunctionId, FunctionId> homes_;
  Table<FunctionId, uint32_t> sizes_;
  std::optional<Dominators> dominators_;
  Table<BlockId, BlockId> forks_;
};

}  // namespace

bool contify(Program& program) { return Contifier(program).run(); }

}  // namespace jqj::ir
