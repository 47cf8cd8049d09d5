// Placing reference counts from liveness, after Reinking et al., "Perceus". Each live value holds one reference. Its
// last use takes that over if it can, which keeps an accumulator unique; otherwise it is released once it is dead.
#include <algorithm>
#include <unordered_map>

#include "ir/analysis/liveness.h"
#include "ir/passes/passes.h"

namespace jqj::ir {
namespace {

class Ownership {
 public:
  explicit Ownership(Program& program)
      : program_(program),
        order_(settle(program)),
        live_in_(live_in(program, order_)),
        sources_(predecessors(program, order_)),
        rank_(program.values.size()),
        live_(program.values.size()),
        scratch_(program.values.size()) {}

  void run() {
    uint32_t next_rank = 0;
    for (BlockId id : order_) {
      for (ValueId parameter : program_.blocks[id].parameters) rank_[parameter] = next_rank++;
      for (const Instruction& instruction : program_.blocks[id].code) {
        if (instruction.result) rank_[instruction.result] = next_rank++;
      }
    }
    for (BlockId id : order_) visit(id);
  }

 private:
  bool is_counted(ValueId value) const { return program_.is_local(value) && program_.type(value) & JQ_T_COUNTED; }
  bool is_owned(ValueId value) const { return is_counted(value) && !program_.values[value].borrowed; }

  // Walks backwards, so `live_` holds what is live after each instruction.
  void visit(BlockId id) {
    std::vector<Instruction> code = std::move(program_.blocks[id].code);
    std::vector<BlockId> targets = program_.blocks[id].targets;
    auto postponed = postponed_.extract(id);
    std::vector<ValueId> held = postponed ? std::move(postponed.mapped()) : std::vector<ValueId>();
    live_.clear();
    for (BlockId target : targets) {
      for (ValueId value : live_in_[target]) {
        if (is_owned(value) && value != code.back().result && live_.insert(value)) held.push_back(value);
      }
    }

    std::vector<Instruction> reversed;
    for (auto instruction = code.rbegin(); instruction != code.rend(); ++instruction) {
      std::vector<ValueId> retained;
      std::vector<ValueId> dying;
      account_for_operands(*instruction, retained, dying);
      ValueId result = instruction->result && is_owned(instruction->result) ? instruction->result : ValueId{};
      if (instruction == code.rbegin()) {
        held.insert(held.end(), dying.begin(), dying.end());
        for (BlockId& target : targets)
          target = release_on_the_way(target, held, &target == targets.data() ? result : ValueId{});
      } else {
        if (result && !live_.contains(result)) dying.push_back(result);
        for (ValueId value : dying) reversed.push_back({Op::Release, {value}});
      }
      reversed.push_back(std::move(*instruction));
      for (ValueId value : retained) reversed.push_back({Op::Retain, {value}});
    }
    for (ValueId parameter : program_.blocks[id].parameters) {
      if (is_owned(parameter) && !live_.contains(parameter)) reversed.push_back({Op::Release, {parameter}});
    }
    std::ranges::reverse(reversed);
    program_.blocks[id].code = std::move(reversed);
    program_.blocks[id].targets = std::move(targets);
  }

  // Borrowed operands come first: a value that is both borrowed and consumed cannot be handed over.
  void account_for_operands(const Instruction& instruction, std::vector<ValueId>& retained,
                            std::vector<ValueId>& dying) {
    const std::vector<ValueId>& operands = instruction.operands;
    for (size_t i = 0; i < operands.size(); i++) {
      if (is_owned(operands[i]) && !program_.consumes(instruction, i) && live_.insert(operands[i]))
        dying.push_back(operands[i]);
    }
    for (size_t i = 0; i < operands.size(); i++) {
      if (!is_counted(operands[i]) || !program_.consumes(instruction, i)) continue;
      bool handed_over = is_owned(operands[i]) && live_.insert(operands[i]);
      if (!handed_over) retained.push_back(operands[i]);
    }
  }

  bool only_raises(BlockId id) const {
    const Block& block = program_.blocks[id];
    return sources_[id].size() == 1 && block.terminator().op == Op::Invoke &&
           program_.blocks[block.targets[0]].is_only(Op::Unreachable);
  }

  // The latest values are released first, and after any error is raised, so that error edges share the rest of the way.
  BlockId release_on_the_way(BlockId target, std::vector<ValueId> held, ValueId result) {
    if (result) held.push_back(result);
    scratch_.clear();
    for (ValueId value : live_in_[target]) scratch_.insert(value);
    std::erase_if(held, [&](ValueId value) { return scratch_.contains(value); });
    if (program_.blocks[target].is_only(Op::Unreachable)) return target;
    if (only_raises(target)) {
      postponed_[target] = std::move(held);
      return target;
    }
    std::ranges::sort(held, {}, [&](ValueId value) { return rank_[value]; });
    for (ValueId value : held) {
      BlockId& pad = pads_[pair_key(target, value)];
      if (!pad) {
        pad = program_.add_jump(program_.blocks[target].function, target);
        program_.blocks[pad].add_before_terminator({Op::Release, {value}});
      }
      target = pad;
    }
    return target;
  }

  Program& program_;
  Order order_;
  Lists<BlockId, ValueId> live_in_;
  Lists<BlockId, BlockId> sources_;
  Table<ValueId, uint32_t> rank_;
  ValueSet live_;
  ValueSet scratch_;
  std::unordered_map<uint64_t, BlockId> pads_;
  std::map<BlockId, std::vector<ValueId>> postponed_;  // What a block holds, though it is dead there.
};

}  // namespace

void place_reference_counts(Program& program) { Ownership(program).run(); }

}  // namespace jqj::ir
