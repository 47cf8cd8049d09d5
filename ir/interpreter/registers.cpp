#include "ir/interpreter/registers.h"

#include <algorithm>

#include "ir/analysis/liveness.h"

namespace jqj::ir {
namespace {

constexpr uint32_t kUnassigned = UINT32_MAX;

// In SSA form, taking definitions in dominance order and giving each any free register never fails.
class Allocator {
 public:
  explicit Allocator(const Listing& listing)
      : listing_(listing),
        program_(listing.program),
        registers_{Table<ValueId, uint32_t>(program_.values.size(), kUnassigned),
                   Table<FunctionId, uint32_t>(program_.functions.size())},
        partners_(program_.values.size()),
        last_uses_(program_.values.size()),
        live_out_(program_.values.size()) {}

  Registers run() && {
    for (BlockId id : listing_.order) visit(id);
    return std::move(registers_);
  }

 private:
  void visit(BlockId id) {
    const Block& block = program_.blocks[id];
    busy_.assign(registers_.count[block.function], false);
    for (ValueId value : listing_.live[id]) busy_[registers_.of[value]] = true;
    note_uses(block);
    for (ValueId parameter : block.parameters) assign(parameter);
    for (ValueId parameter : block.parameters) free_if_last(parameter, nullptr);
    for (const Instruction& instruction : block.code) {
      for (ValueId operand : instruction.operands) free_if_last(operand, &instruction);
      if (!instruction.result) continue;
      assign(instruction.result);
      free_if_last(instruction.result, nullptr);
    }
    registers_.count[block.function] = busy_.size();
  }

  void note_uses(const Block& block) {
    live_out_.clear();
    for (BlockId target : block.targets) {
      for (ValueId value : listing_.live[target]) live_out_.insert(value);
    }
    for (const Instruction& instruction : block.code) {
      for (ValueId operand : instruction.operands) last_uses_[operand] = &instruction;
    }
    // An argument and its parameter would like the same register.
    for (size_t i = 0; block.terminator().op == Op::Jump && i < block.terminator().operands.size(); i++) {
      ValueId argument = block.terminator().operands[i];
      ValueId parameter = program_.blocks[block.targets[0]].parameters[i];
      if (!program_.is_local(argument)) continue;
      partners_[argument] = parameter;
      if (!partners_[parameter]) partners_[parameter] = argument;
    }
  }

  void assign(ValueId value) {
    uint32_t chosen = partners_[value] ? registers_.of[partners_[value]] : kUnassigned;
    if (chosen == kUnassigned || busy_[chosen]) chosen = std::ranges::find(busy_, false) - busy_.begin();
    if (chosen == busy_.size()) busy_.push_back(false);
    busy_[chosen] = true;
    registers_.of[value] = chosen;
  }

  void free_if_last(ValueId value, const Instruction* user) {
    if (program_.is_local(value) && last_uses_[value] == user && !live_out_.contains(value)) {
      busy_[registers_.of[value]] = false;
    }
  }

  const Listing& listing_;
  const Program& program_;
  Registers registers_;
  Table<ValueId, ValueId> partners_;
  Table<ValueId, const Instruction*> last_uses_;
  ValueSet live_out_;
  std::vector<uint8_t> busy_;
};

}  // namespace

Registers allocate_registers(const Listing& listing) { return Allocator(listing).run(); }

}  // namespace jqj::ir
