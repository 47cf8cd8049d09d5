// Closure conversion, with static links. Afterwards a function names only its own values and blocks.
//
// Nested functions run only during a call that their parent makes. So the parent puts what they need in its frame
// just before that call, takes its variables back just after, and checks there whether a failure is a jump to it.
#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "ir/analysis/graph.h"
#include "ir/passes/passes.h"

namespace jqj::ir {
namespace {

// Something of a function's that a nested function uses: a value or a variable in a slot, or a block to jump to.
struct Capture {
  ValueId value;
  VariableId variable;
  VariableId slot;
  BlockId exit;
  BlockId landing;  // Takes the exit's arguments, which pass through the slots below.
  std::vector<VariableId> arguments;
};
using CaptureId = Id<Capture>;

class Closer {
 public:
  explicit Closer(Program& program)
      : program_(program),
        order_(settle(program)),
        homes_(defining_blocks(program, order_)),
        of_value_(program.values.size()),
        of_variable_(program.variables.size()),
        of_exit_(program.blocks.size()),
        needs_(program.functions.size()),
        named_by_(program.functions.size()) {}

  void run() {
    for (BlockId block : order_) note_uses(block);
    spread_needs();
    for (BlockId block : order_) {
      if (program_.blocks[block].terminator().op == Op::Call) surround_call(block);
      redirect_uses(block);
    }
  }

 private:
  FunctionId owner(BlockId block) const { return program_.blocks[block].function; }

  VariableId add_slot(FunctionId function, bool borrowed) {
    return program_.variables.add({function, true, borrowed, program_.functions[function].slot_count++});
  }

  // The function directly inside `outer` that `inner` is, or is nested in.
  FunctionId child_towards(FunctionId outer, FunctionId inner) const {
    while (program_.functions[inner].parent != outer) inner = program_.functions[inner].parent;
    return inner;
  }

  void need(FunctionId function, CaptureId capture) {
    if (!known_needs_.insert(pair_key(function, capture)).second) return;
    needs_[function].push_back(capture);
    unspread_.emplace_back(function, capture);
  }

  template <class Describe>
  void note_use(FunctionId user, FunctionId holder, CaptureId& capture, Describe describe) {
    if (user == holder) return;
    if (!capture) capture = captures_.add(describe());
    need(child_towards(holder, user), capture);
  }

  void note_uses(BlockId id) {
    FunctionId user = owner(id);
    for (const Instruction& instruction : program_.blocks[id].code) {
      if (VariableId variable = instruction.variable) {
        FunctionId holder = program_.variables[variable].function;
        note_use(user, holder, of_variable_[variable],
                 [&] { return Capture{.variable = variable, .slot = add_slot(holder, false)}; });
      }
      for (ValueId operand : instruction.operands) note_operand(user, operand);
    }
    for (BlockId target : program_.blocks[id].targets) {
      note_use(user, owner(target), of_exit_[target], [&] {
        Capture capture = {.exit = target};
        capture.arguments.resize(program_.blocks[target].parameters.size());
        for (VariableId& slot : capture.arguments) slot = add_slot(owner(target), false);
        return capture;
      });
    }
  }

  void note_operand(FunctionId user, ValueId value) {
    if (program_.is_local(value)) {
      FunctionId holder = owner(homes_[value]);
      note_use(user, holder, of_value_[value], [&] { return Capture{.value = value, .slot = add_slot(holder, true)}; });
    } else if (program_.is_function(value)) {
      FunctionId named = program_.values[value].function;
      FunctionId holder = program_.functions[named].parent;
      if (holder && holder != user) named_by_[named].push_back(child_towards(holder, user));
    }
  }

  // A function needs whatever the siblings that it names do.
  void spread_needs() {
    while (!unspread_.empty()) {
      auto [function, capture] = unspread_.back();
      unspread_.pop_back();
      for (FunctionId sibling : named_by_[function]) need(sibling, capture);
    }
  }

  std::vector<CaptureId> needs_of_call(const Block& block) const {
    std::vector<CaptureId> needs;
    for (ValueId operand : block.terminator().operands) {
      FunctionId named = program_.values[operand].function;
      if (!named || program_.functions[named].parent != block.function) continue;
      needs.insert(needs.end(), needs_[named].begin(), needs_[named].end());
    }
    std::ranges::sort(needs);
    needs.erase(std::ranges::unique(needs).begin(), needs.end());
    return needs;
  }

  ValueId read(BlockId block, Op op, VariableId variable) {
    ValueId result = program_.add_value();
    program_.blocks[block].add_before_terminator({.op = op, .result = result, .variable = variable});
    return result;
  }

  void write(BlockId block, Op op, VariableId variable, ValueId value) {
    program_.blocks[block].add_before_terminator({.op = op, .operands = {value}, .variable = variable});
  }

  void surround_call(BlockId id) {
    std::vector<CaptureId> needs = needs_of_call(program_.blocks[id]);
    for (CaptureId need : needs) {
      if (!captures_[need].exit) continue;
      BlockId check = claim(captures_[need], program_.blocks[id].targets[kOnFailure]);
      program_.blocks[id].targets[kOnFailure] = check;
    }
    std::vector<BlockId> afterwards;
    for (CaptureId need : needs) {
      const Capture& capture = captures_[need];
      if (capture.value) {
        write(id, Op::Fill, capture.slot, capture.value);
        program_.blocks[id].terminator().operands.push_back(capture.value);
      } else if (capture.variable) {
        write(id, Op::Fill, capture.slot, read(id, Op::Take, capture.variable));
        if (afterwards.empty()) afterwards = split_targets(id);
        for (BlockId edge : afterwards) write(edge, Op::Store, capture.variable, read(edge, Op::Take, capture.slot));
      }
    }
  }

  std::vector<BlockId> split_targets(BlockId id) {
    std::vector<BlockId> edges = program_.blocks[id].targets;
    for (BlockId& edge : edges) edge = program_.add_jump(owner(id), local(owner(id), edge));
    return program_.blocks[id].targets = edges;
  }

  // A block that goes to the exit if that is where the failure is aimed.
  BlockId claim(Capture& capture, BlockId otherwise) {
    FunctionId function = owner(capture.exit);
    if (!capture.landing) {
      capture.landing = program_.add_jump(function, capture.exit);
      for (VariableId slot : capture.arguments) {
        ValueId argument = read(capture.landing, Op::Take, slot);
        program_.blocks[capture.landing].terminator().operands.push_back(argument);
      }
    }
    std::vector<BlockId> targets = {capture.landing, local(function, otherwise)};
    BlockId check = program_.add_block(function);
    ValueId arrived = program_.add_value(JQ_T_BOOLEAN);
    program_.blocks[check].add_before_terminator({.op = Op::Claim, .result = arrived, .number = capture.exit.index});
    program_.blocks[check].end_with(Op::Branch, {arrived}, std::move(targets));
    return check;
  }

  // `target`, or if it is not in `function`, a block there that escapes to it.
  BlockId local(FunctionId function, BlockId target) {
    if (owner(target) == function) return target;
    BlockId& escape = escapes_[pair_key(function, target)];
    if (escape) return escape;
    escape = program_.add_block(function);
    for (VariableId slot : captures_[of_exit_[target]].arguments)
      write(escape, Op::Fill, slot, program_.add_parameter(escape));
    program_.blocks[escape].add_before_terminator(
        {.op = Op::Escape, .function = owner(target), .number = target.index});
    program_.blocks[escape].end_with(Op::Fail);
    return escape;
  }

  void redirect_uses(BlockId id) {
    FunctionId user = owner(id);
    std::vector<Instruction> code;
    for (Instruction& instruction : program_.blocks[id].code) {
      if (instruction.variable && program_.variables[instruction.variable].function != user) {
        instruction.variable = captures_[of_variable_[instruction.variable]].slot;
      }
      for (ValueId& operand : instruction.operands) {
        ValueId original = operand;
        bool is_callee = instruction.op == Op::Call && &operand == instruction.operands.data();
        if (program_.is_function(original) && !is_callee) {
          operand = program_.add_value(JQ_T_INTERNAL);
          code.push_back({.op = Op::Close, .operands = {original}, .result = operand});
        } else if (homes_.has(original) && homes_[original] && owner(homes_[original]) != user) {
          operand = program_.values.add({.borrowed = true, .type = program_.type(original)});
          code.push_back({.op = Op::Load, .result = operand, .variable = captures_[of_value_[original]].slot});
        }
      }
      code.push_back(std::move(instruction));
    }
    std::vector<BlockId> targets = program_.blocks[id].targets;
    for (BlockId& target : targets) target = local(user, target);
    program_.blocks[id].code = std::move(code);
    program_.blocks[id].targets = std::move(targets);
  }

  Program& program_;
  Order order_;
  Table<ValueId, BlockId> homes_;
  Table<CaptureId, Capture> captures_;
  Table<ValueId, CaptureId> of_value_;
  Table<VariableId, CaptureId> of_variable_;
  Table<BlockId, CaptureId> of_exit_;
  Table<FunctionId, std::vector<CaptureId>> needs_;  // Of the function's parent.
  Table<FunctionId, std::vector<FunctionId>> named_by_;
  std::unordered_set<uint64_t> known_needs_;
  std::vector<std::pair<FunctionId, CaptureId>> unspread_;
  std::unordered_map<uint64_t, BlockId> escapes_;
};

}  // namespace

void close_functions(Program& program) { Closer(program).run(); }

}  // namespace jqj::ir
