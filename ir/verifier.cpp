#include "ir/verifier.h"

#include <algorithm>
#include <optional>

#include "ir/analysis/graph.h"

namespace jqj::ir {
namespace {

std::optional<size_t> target_count(Op op) {
  switch (op) {
    case Op::Jump: return 1;
    case Op::Branch:
    case Op::Invoke: return 2;
    case Op::Call: return 3;
    case Op::Switch: return {};
    default: return 0;
  }
}

class Verifier {
 public:
  Verifier(Program& program, Phase phase)
      : program_(program),
        phase_(phase),
        order_(settle(program)),
        homes_(defining_blocks(program, order_)),
        dominators_(program, order_),
        defined_(program.values.size()),
        held_(program.blocks.size()) {}

  std::string run() {
    for (BlockId id : order_) {
      check_shape(program_.blocks[id]);
      if (fault_.empty()) check_operands(id);
      if (fault_.empty() && phase_ == Phase::Counted) check_counts(id);
      if (!fault_.empty()) return "block " + std::to_string(id.index) + " " + fault_;
    }
    return {};
  }

 private:
  // How many references each value holds.
  using Holdings = std::map<ValueId, int>;

  void require(bool condition, const char* fault) {
    if (!condition && fault_.empty()) fault_ = fault;
  }

  bool encloses(FunctionId outer, FunctionId inner) const {
    while (inner && inner != outer) inner = program_.functions[inner].parent;
    return inner == outer;
  }

  bool can_use(FunctionId user, FunctionId holder) const {
    return phase_ == Phase::Nested ? encloses(holder, user) : holder == user;
  }

  void check_shape(const Block& block) {
    for (const Instruction& instruction : block.code) {
      require((instruction.op >= Op::Jump) == (&instruction == &block.terminator()),
              "does not end with its one terminator");
      if (!instruction.is_primitive()) continue;
      require(instruction.info().arity == 0 || instruction.info().arity == instruction.operands.size(),
              "misuses a primitive");
      require(instruction.op == Op::Invoke || !(instruction.info().flags & JQ_RAISES), "ignores an error");
    }
    const Instruction& terminator = block.terminator();
    require(target_count(terminator.op).value_or(block.targets.size()) == block.targets.size(),
            "has the wrong number of targets");
    for (BlockId id : block.targets) {
      const Block& target = program_.blocks[id];
      require(can_use(block.function, target.function), "jumps into another function");
      require(program_.functions[target.function].entry != id, "jumps to an entry");
      require(target.parameters.size() == (terminator.op == Op::Jump ? terminator.operands.size() : 0),
              "passes the wrong number of arguments");
    }
    if (FunctionId callee =
            terminator.op == Op::Call ? program_.values[terminator.operands[0]].function : FunctionId{}) {
      require(program_.blocks[program_.functions[callee].entry].parameters.size() == terminator.number,
              "calls with the wrong number of arguments");
    }
  }

  void check_operands(BlockId id) {
    const Block& block = program_.blocks[id];
    for (ValueId parameter : block.parameters) defined_[parameter] = true;
    for (const Instruction& instruction : block.code) {
      if (instruction.variable) {
        require(encloses(program_.variables[instruction.variable].function, block.function),
                "uses a variable out of scope");
      }
      for (ValueId operand : instruction.operands) {
        if (FunctionId named = program_.values[operand].function) {
          require(encloses(program_.functions[named].parent, block.function), "names a function out of scope");
        }
        if (!program_.is_local(operand)) continue;
        require(defined_[operand] && dominators_.dominates(homes_[operand], id), "uses a value that may be undefined");
        require(!defined_[operand] || can_use(block.function, program_.blocks[homes_[operand]].function),
                "uses a value out of scope");
      }
      if (instruction.result) defined_[instruction.result] = true;
    }
  }

  bool is_counted(ValueId value) const { return program_.is_local(value) && program_.type(value) & JQ_T_COUNTED; }

  void acquire(Holdings& held, ValueId value) const {
    if (value && is_counted(value) && !program_.values[value].borrowed) held[value]++;
  }

  void account(Holdings& held, const Instruction& instruction) {
    for (size_t i = 0; i < instruction.operands.size(); i++) {
      ValueId operand = instruction.operands[i];
      if (!is_counted(operand) || !program_.consumes(instruction, i)) continue;
      require(held[operand]-- > 0, "hands over a reference that it does not hold");
      if (held[operand] == 0) held.erase(operand);
    }
    for (size_t i = 0; i < instruction.operands.size(); i++) {
      ValueId operand = instruction.operands[i];
      if (!is_counted(operand) || program_.consumes(instruction, i)) continue;
      require(held.contains(operand) || program_.values[operand].borrowed, "uses a value after its release");
    }
    if (instruction.op == Op::Retain) held[instruction.operands[0]]++;
  }

  void check_counts(BlockId id) {
    const Block& block = program_.blocks[id];
    if (block.is_only(Op::Unreachable)) return;
    Holdings held = held_[id].value_or(Holdings{});
    for (ValueId parameter : block.parameters) acquire(held, parameter);
    for (const Instruction& instruction : block.code) {
      account(held, instruction);
      if (&instruction != &block.terminator()) acquire(held, instruction.result);
    }
    require(!block.targets.empty() || held.empty(), "leaks a reference");
    for (const BlockId& target : block.targets) {
      Holdings passed = held;
      if (&target == block.targets.data()) acquire(passed, block.terminator().result);
      if (!held_[target]) held_[target] = passed;
      require(held_[target] == passed || program_.blocks[target].is_only(Op::Unreachable),
              "holds other references than its target expects");
    }
  }

  const Program& program_;
  Phase phase_;
  Order order_;
  Table<ValueId, BlockId> homes_;
  Dominators dominators_;
  Table<ValueId, bool> defined_;
  Table<BlockId, std::optional<Holdings>> held_;
  std::string fault_;
};

}  // namespace

std::string find_fault(Program& program, Phase phase) { return Verifier(program, phase).run(); }

}  // namespace jqj::ir
