// Replacing variables by block parameters, after Braun et al., "Simple and Efficient Construction of Static Single
// Assignment Form". simplify removes the parameters that turn out to have one value.
#include <algorithm>
#include <unordered_map>

#include "ir/analysis/graph.h"
#include "ir/passes/passes.h"

namespace jqj::ir {
namespace {

class Promoter {
 public:
  explicit Promoter(Program& program) : program_(program) {}

  void run() {
    Order order = settle(program_);
    sources_ = predecessors(program_, order);
    for (BlockId block : order) {
      std::erase_if(program_.blocks[block].code, [&](const Instruction& access) { return absorb(block, access); });
    }
    for (const auto& [block, variable, result] : early_reads_) program_.replace(result, at_start(block, variable));
    while (!unfilled_.empty()) {
      auto [block, variable, parameter] = unfilled_.back();
      unfilled_.pop_back();
      for (BlockId source : sources_[block]) pending_[block].push_back({source, parameter, at_end(source, variable)});
    }
    for (const auto& [block, arguments] : pending_) pass(block, arguments);
  }

 private:
  struct Read {
    BlockId block;
    VariableId variable;
    ValueId result;
  };

  struct Argument {
    BlockId source;
    ValueId parameter;
    ValueId value;
  };

  bool absorb(BlockId block, const Instruction& access) {
    if (!access.variable || program_.variables[access.variable].in_frame) return false;
    ValueId& current = last_written_[pair_key(block, access.variable)];
    if (access.op == Op::Store) {
      current = access.operands[0];
      return true;
    }
    if (current) {
      program_.replace(access.result, current);
    } else {
      early_reads_.push_back({block, access.variable, access.result});
    }
    if (access.op == Op::Take) current = program_.constant(jq_null());
    return true;
  }

  ValueId at_end(BlockId block, VariableId variable) {
    auto written = last_written_.find(pair_key(block, variable));
    return written != last_written_.end() && written->second ? written->second : at_start(block, variable);
  }

  ValueId at_start(BlockId block, VariableId variable) {
    if (sources_[block].empty()) return program_.undefined();
    ValueId& known = at_start_[pair_key(block, variable)];
    if (known) return known;
    if (sources_[block].size() == 1) return known = at_end(sources_[block][0], variable);
    known = program_.add_value();
    unfilled_.push_back({block, variable, known});
    return known;
  }

  // `arguments` has a run for each new parameter, with an entry for each source.
  void pass(BlockId block, const std::vector<Argument>& arguments) {
    size_t source_count = sources_[block].size();
    for (size_t i = 0; i < source_count; i++) {
      BlockId jump = jump_from(arguments[i].source, block);
      for (size_t j = i; j < arguments.size(); j += source_count) {
        program_.blocks[jump].terminator().operands.push_back(arguments[j].value);
      }
    }
    for (size_t j = 0; j < arguments.size(); j += source_count)
      program_.blocks[block].parameters.push_back(arguments[j].parameter);
  }

  // Only a Jump can carry arguments, so any other edge gets one of its own.
  BlockId jump_from(BlockId source, BlockId target) {
    if (program_.blocks[source].terminator().op == Op::Jump) return source;
    BlockId edge = program_.add_jump(program_.blocks[source].function, target);
    return *std::ranges::find(program_.blocks[source].targets, target) = edge;
  }

  Program& program_;
  Lists<BlockId, BlockId> sources_;
  std::unordered_map<uint64_t, ValueId> last_written_;
  std::unordered_map<uint64_t, ValueId> at_start_;
  std::vector<Read> early_reads_;
  std::vector<Read> unfilled_;
  std::map<BlockId, std::vector<Argument>> pending_;
};

}  // namespace

void promote_variables(Program& program) { Promoter(program).run(); }

}  // namespace jqj::ir
