// Reading the fields of records: see runtime/library/ops/field.h.
#include <unordered_map>

#include "ir/analysis/graph.h"
#include "ir/passes/passes.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/template.h"

namespace jqj::ir {
namespace {

// A shared field stays live until its last use, and start-up is quadratic in the values that are live at once.
constexpr size_t kMostShared = 256;

jq_value fingerprint_of(jq_value key) {
  // The ends of a key are read in whole words.
  std::string padded(jq_string_text(&key).bytes, jq_string_length(key));
  size_t length = padded.size();
  padded.append(sizeof(uint64_t), '\0');
  return jq_number(jq_key_fingerprint(jq_ends_of_key({padded.data(), length}), length));
}

class FieldSharing {
 public:
  explicit FieldSharing(Program& program)
      : program_(program),
        order_(settle(program)),
        sources_(predecessors(program, order_)),
        dominators_(program, order_),
        is_input_(program.values.size()) {}

  void run() {
    is_input_[program_.blocks[program_.functions[Program::kMain].entry].parameters[0]] = true;
    for (BlockId id : order_) {
      for (Instruction& instruction : program_.blocks[id].code) {
        program_.resolve_operands(instruction);
        if (instruction.is_primitive()) is_input_[instruction.result] = gives_input(instruction);
      }
      if (is_field(program_.blocks[id].terminator())) share(id);
    }
  }

 private:
  // A field's value exists from the start of `block` on.
  struct Known {
    BlockId block;
    ValueId value;
  };

  bool is_input(ValueId value) const { return program_.is_local(value) && is_input_[value]; }

  bool gives_input(const Instruction& instruction) const {
    if (instruction.is(JQ_OP_next_input) || instruction.is(JQ_OP_deferred_record) || instruction.is(JQ_OP_fromjson))
      return true;
    bool gives_part = instruction.is(JQ_OP_index) || instruction.is(JQ_OP_try_index) || instruction.is(JQ_OP_child_at);
    return gives_part && is_input(instruction.operands[0]);
  }

  bool is_field(const Instruction& instruction) const {
    if (!instruction.is(JQ_OP_index) || !is_input(instruction.operands[0])) return false;
    ValueId key = instruction.operands[1];
    return program_.is_constant(key) && program_.type(key) == JQ_T_STRING &&
           jq_string_length(program_.values[key].constant) <= JQ_MAX_KEY;
  }

  void share(BlockId id) {
    Block& block = program_.blocks[id];
    Instruction& lookup = block.terminator();
    BlockId next = block.targets[0];
    std::vector<Known>& earlier = known_[pair_key(lookup.operands[0], lookup.operands[1])];
    for (Known known : earlier) {
      if (!dominators_.dominates(known.block, id)) continue;
      program_.replace(lookup.result, known.value);
      return block.end_with(Op::Jump, {}, {next});
    }
    if (sources_[next].size() == 1 && shared_++ < kMostShared) earlier.push_back({next, lookup.result});
    lookup.primitive = JQ_OP_field;
    lookup.operands.push_back(program_.constant(fingerprint_of(program_.values[lookup.operands[1]].constant)));
  }

  Program& program_;
  Order order_;
  Lists<BlockId, BlockId> sources_;
  Dominators dominators_;
  Table<ValueId, bool> is_input_;
  std::unordered_map<uint64_t, std::vector<Known>> known_;
  size_t shared_ = 0;
};

// A value that is fixed for the run, and may be a string.
bool may_be_fixed_string(const Program& program, ValueId value) {
  return !program.is_local(value) && program.type(value) & JQ_T_STRING;
}

bool takes_unread(const Program& program, const Instruction& user, size_t position) {
  if (user.is(JQ_OP_equal)) return may_be_fixed_string(program, user.operands[1 - position]);
  // An unread value is truthy, as a string or number is.
  return user.op == Op::Branch || user.is(JQ_OP_output) || user.is(JQ_OP_print) || user.is(JQ_OP_interpolate) ||
         user.is(JQ_OP_format_cells);
}

}  // namespace

void share_fields(Program& program) { FieldSharing(program).run(); }

void leave_fields_unread(Program& program) {
  Order order = settle(program);
  Table<ValueId, bool> is_read(program.values.size()), is_unread(program.values.size());
  for (BlockId block : order) {
    for (const Instruction& user : program.blocks[block].code) {
      for (size_t i = 0; i < user.operands.size(); i++) {
        if (!takes_unread(program, user, i)) is_read[user.operands[i]] = true;
      }
    }
  }

  for (BlockId block : order) {
    for (Instruction& instruction : program.blocks[block].code) {
      std::vector<ValueId>& operands = instruction.operands;
      if (instruction.is(JQ_OP_field) && !is_read[instruction.result]) {
        instruction.primitive = JQ_OP_unread_field;
        is_unread[instruction.result] = true;
      } else if (instruction.is(JQ_OP_output) && is_unread[operands[0]]) {
        instruction.primitive = JQ_OP_print;
        operands.insert(operands.begin(), program.constant(jq_hole(0)));
      } else if (instruction.is(JQ_OP_equal) && (is_unread[operands[0]] || is_unread[operands[1]])) {
        instruction.primitive = JQ_OP_equal_unread;
        if (is_unread[operands[1]]) std::swap(operands[0], operands[1]);
      }
    }
  }
}

}  // namespace jqj::ir
