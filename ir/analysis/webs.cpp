#include "ir/analysis/webs.h"

namespace jqj::ir {
namespace {

class WebFinder {
 public:
  WebFinder(const Program& program, const Order& order, bool (*is_step)(const Instruction&))
      : program_(program),
        order_(order),
        is_step_(is_step),
        leaders_(program.values.size()),
        numbers_(program.values.size()) {}

  std::vector<Web> run() && {
    for (BlockId id : order_) {
      for (ValueId parameter : parameters_of(id)) leaders_[parameter] = parameter;
      for (const Instruction& instruction : program_.blocks[id].code) {
        if (is_step_(instruction)) leaders_[instruction.result] = instruction.result;
      }
    }
    for_each_use([&](Use, ValueId value, ValueId successor) {
      if (successor && leaders_[value]) leaders_[leader(value)] = leader(successor);
    });
    for (BlockId id : order_) {
      for (ValueId parameter : parameters_of(id)) web_of(parameter).parameters.push_back(parameter);
    }
    for_each_use([&](Use use, ValueId value, ValueId successor) {
      if (successor && program_.blocks[use.block].code[use.instruction].op != Op::Jump)
        web_of(successor).steps.push_back(use);
      if (successor && !leaders_[value]) web_of(successor).origins.push_back(use);
      if (!successor && leaders_[value]) web_of(value).uses.push_back(use);
    });
    return std::move(webs_);
  }

 private:
  // A function's parameters come from outside, like any other origin.
  std::span<const ValueId> parameters_of(BlockId id) const {
    const Block& block = program_.blocks[id];
    return program_.functions[block.function].entry == id ? std::span<const ValueId>() : block.parameters;
  }

  // `visit` is also given the value that the operand carries on as, if it does.
  template <class Visit>
  void for_each_use(Visit visit) const {
    for (BlockId id : order_) {
      const Block& block = program_.blocks[id];
      for (uint32_t i = 0; i < block.code.size(); i++) {
        const Instruction& user = block.code[i];
        for (uint32_t j = 0; j < user.operands.size(); j++) {
          ValueId successor = j == 0 && is_step_(user) ? user.result : ValueId{};
          if (user.op == Op::Jump) successor = program_.blocks[block.targets[0]].parameters[j];
          visit(Use{id, i, j}, user.operands[j], successor);
        }
      }
    }
  }

  ValueId leader(ValueId value) {
    while (leaders_[value] != value) value = leaders_[value] = leaders_[leaders_[value]];
    return value;
  }

  Web& web_of(ValueId member) {
    uint32_t& number = numbers_[leader(member)];
    if (number == 0) {
      webs_.emplace_back();
      number = webs_.size();
    }
    return webs_[number - 1];
  }

  const Program& program_;
  const Order& order_;
  bool (*is_step_)(const Instruction&);
  Table<ValueId, ValueId> leaders_;   // Union-find over the members.
  Table<ValueId, uint32_t> numbers_;  // From one.
  std::vector<Web> webs_;
};

}  // namespace

std::vector<Web> find_webs(const Program& program, const Order& order, bool (*is_step)(const Instruction&)) {
  return WebFinder(program, order, is_step).run();
}

}  // namespace jqj::ir
