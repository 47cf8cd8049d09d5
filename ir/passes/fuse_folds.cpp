// Reducing an array while it is being collected, so that it is never built.
#include <algorithm>

#include "ir/analysis/graph.h"
#include "ir/passes/passes.h"
#include "runtime/core/value/array.h"
#include "runtime/core/value/number.h"

namespace jqj::ir {
namespace {

// No step raises or has an effect that a program can see, so steps can move ahead of whatever yields later elements.
struct Fold {
  jq_primitive whole;
  jq_value (*initial)();
  jq_primitive step;
  jq_primitive finish;
};

constexpr Fold kFolds[] = {
    {JQ_OP_add, [] { return jq_null(); }, JQ_OP_sum_step, JQ_OP_raise_if_held},
    {JQ_OP_length, [] { return jq_number(0); }, JQ_OP_count_step, JQ_OP_or_null},
    {JQ_OP_min, [] { return jq_absent(); }, JQ_OP_min_step, JQ_OP_or_null},
    {JQ_OP_max, [] { return jq_absent(); }, JQ_OP_max_step, JQ_OP_or_null},
};

// What happens to a variable that may be collecting an array.
struct Collection {
  std::vector<Instruction*> stores;
  std::vector<Instruction*> pushes;  // Each of what was just taken, and stored straight back.
  std::vector<Instruction*> readers;
  bool is_irregular = false;
};

class Fuser {
 public:
  explicit Fuser(Program& program)
      : program_(program),
        order_(settle(program)),
        uses_(use_counts(program, order_)),
        last_users_(program.values.size()),
        collections_(program.variables.size()) {}

  bool run() {
    for_each_instruction([&](Instruction& instruction) {
      for (ValueId operand : instruction.operands) last_users_[operand] = &instruction;
    });
    for_each_instruction([&](Instruction& instruction) {
      if (instruction.variable) note(instruction, collections_[instruction.variable]);
    });
    bool changed = false;
    for (const Collection& collection : collections_) changed |= fuse(collection);
    return changed;
  }

 private:
  template <class Visit>
  void for_each_instruction(Visit visit) {
    for (BlockId block : order_) std::ranges::for_each(program_.blocks[block].code, visit);
  }

  Instruction* only_user(ValueId value) { return uses_[value] == 1 ? last_users_[value] : nullptr; }

  void note(Instruction& access, Collection& collection) {
    if (access.op == Op::Store) return collection.stores.push_back(&access);
    Instruction* user = access.op == Op::Take ? only_user(access.result) : nullptr;
    if (!user || !user->is_primitive() || user->operands[0] != access.result) {
      collection.is_irregular = true;
      return;
    }
    const Instruction* store = user->is(JQ_OP_push) ? only_user(user->result) : nullptr;
    (store && store->variable == access.variable ? collection.pushes : collection.readers).push_back(user);
  }

  void change_primitive(Instruction& instruction, jq_primitive primitive) {
    instruction.primitive = primitive;
    program_.values[instruction.result].type = instruction.info().result;
  }

  bool fuse(const Collection& collection) {
    const auto& [stores, pushes, readers, is_irregular] = collection;
    if (is_irregular || readers.size() != 1 || stores.size() != pushes.size() + 1) return false;
    const Fold* fold = std::ranges::find(kFolds, readers[0]->primitive, &Fold::whole);
    ValueId& initial = stores[0]->operands[0];
    if (fold == std::end(kFolds) || initial != program_.constant(jq_empty_array())) return false;
    initial = program_.constant(fold->initial());
    for (Instruction* push : pushes) change_primitive(*push, fold->step);
    change_primitive(*readers[0], fold->finish);
    return true;
  }

  Program& program_;
  Order order_;
  Table<ValueId, uint32_t> uses_;
  Table<ValueId, Instruction*> last_users_;
  Table<VariableId, Collection> collections_;
};

}  // namespace

bool fuse_folds(Program& program) { return Fuser(program).run(); }

}  // namespace jqj::ir
