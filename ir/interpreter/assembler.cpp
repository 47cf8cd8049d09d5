// From the IR to bytecode.
#include <algorithm>

#include "ir/interpreter/bytecode.h"
#include "ir/interpreter/registers.h"
#include "runtime/core/program/program.h"

namespace jqj::ir {
namespace {

constexpr int32_t kValueSize = sizeof(jq_value);

int32_t slot_offset(size_t slot) { return static_cast<int32_t>(sizeof(jq_frame) + slot * kValueSize); }

class Assembler {
 public:
  explicit Assembler(const Listing& listing)
      : listing_(listing),
        program_(listing.program),
        registers_(allocate_registers(listing)),
        addresses_(program_.blocks.size()),
        loop_numbers_(program_.blocks.size(), -1) {}

  Bytecode assemble(FunctionId id) {
    const Function& function = program_.functions[id];
    function_ = id;
    longest_lineup_ = 1;
    code_ = {.parameters = slot_offset(function.slot_count),
             .parameter_count = static_cast<uint32_t>(program_.blocks[function.entry].parameters.size()),
             .lineup = slot_offset(function.slot_count + registers_.count[id])};
    for (BlockId loop : listing_.loops[id]) {
      loop_numbers_[loop] = static_cast<int32_t>(code_.loop_states.size());
      std::vector<int32_t>& state = code_.loop_states.emplace_back();
      for (ValueId value : listing_.state_at(loop)) state.push_back(operand(value));
      longest_lineup_ = std::max(longest_lineup_, state.size());
    }
    code_.cost = cost_from(function.entry);

    std::span<const BlockId> blocks = listing_.blocks[id];
    for (size_t i = 0; i < blocks.size(); i++) add_block(blocks[i], i + 1 < blocks.size() ? blocks[i + 1] : BlockId{});
    for (auto [position, target] : std::exchange(targets_, {})) code_.words[position] = addresses_[target] - position;
    code_.frame_size = code_.lineup + longest_lineup_ * kValueSize;
    return std::move(code_);
  }

 private:
  // The instructions on the likeliest way from `block` to a loop or the end.
  int32_t cost_from(BlockId block) const {
    size_t cost = 0;
    do {
      cost += program_.blocks[block].code.size();
      block = program_.blocks[block].targets.empty() ? BlockId{} : program_.blocks[block].targets[0];
    } while (block && loop_numbers_[block] < 0);
    return static_cast<int32_t>(cost);
  }

  int32_t operand(ValueId value) const {
    if (program_.is_local(value)) return code_.parameters + kValueSize * static_cast<int32_t>(registers_.of[value]);
    return -kValueSize * static_cast<int32_t>(listing_.constants.size() - listing_.constant_index[value]);
  }

  int32_t hops(FunctionId ancestor) const {
    return ancestor ? static_cast<int32_t>(program_.hops(function_, ancestor)) : kNoParent;
  }

  void word(ValueId value) { word(operand(value)); }
  void word(std::integral auto number) { code_.words.push_back(static_cast<int32_t>(number)); }

  void word(BlockId target) {
    targets_.emplace_back(code_.words.size(), target);
    word(0);
  }

  void word(VariableId variable) {
    word(hops(program_.variables[variable].function));
    word(slot_offset(program_.variables[variable].slot));
  }

  void word(FunctionId function) {
    word(function.index);
    word(hops(program_.functions[function].parent));
  }

  void word(std::span<const ValueId> values) {
    longest_lineup_ = std::max(longest_lineup_, values.size());
    for (ValueId value : values) word(value);
  }

  void emit(Opcode opcode, auto... words) {
    word(static_cast<int32_t>(opcode));
    (word(words), ...);
  }

  void add_block(BlockId id, BlockId following) {
    const Block& block = program_.blocks[id];
    addresses_[id] = static_cast<int32_t>(code_.words.size());
    if (loop_numbers_[id] >= 0) emit(Opcode::Loop, cost_from(id), loop_numbers_[id]);
    for (const Instruction& instruction : block.code) add(instruction, block.targets);

    BlockId next = block.targets.empty() || block.terminator().op == Op::Switch ? BlockId{} : block.targets[0];
    if (block.terminator().op == Op::Branch) {
      bool falls_to_truthy = next == following;
      emit(falls_to_truthy ? Opcode::JumpUnless : Opcode::JumpIf, block.terminator().operands[0],
           block.targets[falls_to_truthy]);
      next = block.targets[!falls_to_truthy];
    }
    if (next && next != following) emit(Opcode::Jump, next);
  }

  void add(const Instruction& instruction, const std::vector<BlockId>& targets) {
    ValueId result = instruction.result;
    ValueId first = instruction.operands.empty() ? ValueId{} : instruction.operands[0];
    switch (instruction.op) {
      case Op::Apply:
      case Op::Invoke: return add_primitive(instruction, targets);
      case Op::Load:
        return emit(program_.values[result].borrowed ? Opcode::Borrow : Opcode::Load, result, instruction.variable);
      case Op::Take: return emit(Opcode::Take, result, instruction.variable);
      case Op::Store: return emit(Opcode::Store, first, instruction.variable);
      case Op::Fill: return emit(Opcode::Fill, first, instruction.variable);
      case Op::Close: return emit(Opcode::Close, result, program_.values[first].function);
      case Op::Escape: return emit(Opcode::Escape, hops(instruction.function), instruction.number);
      case Op::Claim: return emit(Opcode::Claim, result, instruction.number);
      case Op::Retain: return emit(Opcode::Retain, first);
      case Op::Release: return emit(Opcode::Release, first);
      case Op::Jump: return add_moves(program_.blocks[targets[0]].parameters, instruction.operands);
      case Op::Branch: return;
      case Op::Switch:
        emit(Opcode::Switch, first);
        for (BlockId target : targets) word(target);
        return;
      case Op::Call: return add_call(instruction, targets);
      case Op::Return: return emit(Opcode::Return, first);
      case Op::Done: return emit(Opcode::Done);
      case Op::Fail: return emit(Opcode::Fail);
      case Op::Unreachable: return emit(Opcode::Unreachable);
    }
  }

  void add_primitive(const Instruction& instruction, const std::vector<BlockId>& targets) {
    emit(static_cast<Opcode>(instruction.primitive), instruction.result);
    if (instruction.info().arity == 0) word(instruction.operands.size());
    word(instruction.operands);
    if (!(instruction.info().flags & JQ_RAISES)) return;
    word(targets[1]);
    word(instruction.span.begin);
    word(instruction.span.end);
  }

  void add_call(const Instruction& call, const std::vector<BlockId>& targets) {
    if (FunctionId callee = program_.values[call.operands[0]].function) {
      emit(Opcode::Call, callee);
    } else {
      emit(Opcode::CallClosure, call.operands[0], 0);
    }
    word(call.result);
    word(targets[kOnDone]);
    word(targets[kOnFailure]);
    word(call.number);
    word(call.arguments());
  }

  // The moves happen as if at once: one waits while another still reads its destination, and a cycle of them is
  // broken by setting a value aside.
  void add_moves(const std::vector<ValueId>& parameters, const std::vector<ValueId>& arguments) {
    struct Move {
      int32_t to;
      int32_t from;
    };
    std::vector<Move> moves;
    for (size_t i = 0; i < parameters.size(); i++) {
      if (operand(parameters[i]) != operand(arguments[i]))
        moves.push_back({operand(parameters[i]), operand(arguments[i])});
    }
    while (!moves.empty()) {
      auto ready =
          std::ranges::find_if(moves, [&](Move move) { return std::ranges::count(moves, move.to, &Move::from) == 0; });
      if (ready == moves.end()) {
        ready = moves.begin();
        emit(Opcode::Move, code_.lineup, ready->to);
        for (Move& move : moves) move.from = move.from == ready->to ? code_.lineup : move.from;
      }
      emit(Opcode::Move, ready->to, ready->from);
      moves.erase(ready);
    }
  }

  const Listing& listing_;
  const Program& program_;
  Registers registers_;
  Table<BlockId, int32_t> addresses_;
  Table<BlockId, int32_t> loop_numbers_;

  FunctionId function_;
  Bytecode code_;
  size_t longest_lineup_ = 0;
  std::vector<std::pair<int32_t, BlockId>> targets_;
};

}  // namespace

Table<FunctionId, Bytecode> assemble(const Listing& listing) {
  Assembler assembler(listing);
  Table<FunctionId, Bytecode> functions(listing.program.functions.size());
  for (FunctionId function{0}; functions.has(function); function.index++) {
    if (!listing.blocks[function].empty()) functions[function] = assembler.assemble(function);
  }
  return functions;
}

}  // namespace jqj::ir
