// Removing the ways out of a call that its callee never takes.
#include <array>

#include "ir/analysis/graph.h"
#include "ir/passes/passes.h"

namespace jqj::ir {
namespace {

// A search of the program that follows a call's target only once the callee has been seen to end that way. So a
// recursion that is done only if its own call is done turns out never to be.
class ReturnSearch {
 public:
  explicit ReturnSearch(Program& program)
      : program_(program), reached_(program.blocks.size()), endings_(program.functions.size()) {}

  bool run() {
    reach(program_.functions[Program::kMain].entry);
    while (!pending_.empty()) {
      BlockId block = pending_.back();
      pending_.pop_back();
      visit(block);
    }
    bool changed = false;
    for (auto& endings : endings_) {
      for (CallTarget way : {kOnValue, kOnDone}) {
        for (BlockId call : endings[way].waiting) changed |= cut(call, way);
      }
    }
    return changed;
  }

 private:
  struct Ending {
    bool seen = false;
    std::vector<BlockId> waiting;
  };

  void reach(BlockId block) {
    if (reached_[block]) return;
    reached_[block] = true;
    pending_.push_back(block);
  }

  void visit(BlockId id) {
    const Block& block = program_.blocks[id];
    const Instruction& terminator = block.terminator();
    for_each_named_function(program_, block, [&](FunctionId named) { reach(program_.functions[named].entry); });
    if (terminator.op == Op::Return) end(block.function, kOnValue);
    if (terminator.op == Op::Done) end(block.function, kOnDone);
    FunctionId callee = terminator.op == Op::Call ? program_.values[terminator.operands[0]].function : FunctionId{};
    for (size_t way = 0; way < block.targets.size(); way++) {
      if (callee && way != kOnFailure && !endings_[callee][way].seen) {
        endings_[callee][way].waiting.push_back(id);
      } else {
        reach(block.targets[way]);
      }
    }
  }

  void end(FunctionId function, CallTarget way) {
    endings_[function][way].seen = true;
    for (BlockId call : std::exchange(endings_[function][way].waiting, {})) reach(program_.blocks[call].targets[way]);
  }

  bool cut(BlockId call, CallTarget way) {
    if (program_.blocks[program_.blocks[call].targets[way]].is_only(Op::Unreachable)) return false;
    BlockId never = program_.add_block(program_.blocks[call].function);
    program_.blocks[call].targets[way] = never;
    return true;
  }

  Program& program_;
  Table<BlockId, bool> reached_;
  Table<FunctionId, std::array<Ending, 2>> endings_;
  std::vector<BlockId> pending_;
};

}  // namespace

bool prune_returns(Program& program) {
  settle(program);
  return ReturnSearch(program).run();
}

}  // namespace jqj::ir
