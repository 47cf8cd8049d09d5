// Type inference over the whole program. Every type starts empty and grows until nothing changes.
#include "ir/analysis/graph.h"
#include "ir/passes/passes.h"

namespace jqj::ir {
namespace {

// The types that `a + b` can have.
Type sum_type(Type a, Type b) {
  Type sum = a & b & (JQ_T_STRING | JQ_T_CONTAINER);
  if (a & JQ_T_NUMBER && b & JQ_T_NUMBER) sum |= JQ_T_DOUBLE;
  return sum | (a & JQ_T_NULL ? b : 0) | (b & JQ_T_NULL ? a : 0);
}

Type product_type(Type a, Type b) {
  Type product = a & b & JQ_T_OBJECT;
  if (a & JQ_T_NUMBER && b & JQ_T_NUMBER) product |= JQ_T_DOUBLE;
  return product | ((a | b) & JQ_T_STRING ? JQ_T_STRING | JQ_T_NULL : 0);
}

Type result_type(const Program& program, const Instruction& instruction) {
  Type a = program.type(instruction.operands[0]);
  Type b = program.type(instruction.operands.back());
  switch (instruction.primitive) {
    case JQ_OP_plus: return sum_type(a, b);
    case JQ_OP_minus: return JQ_T_DOUBLE | (a & b & JQ_T_ARRAY);
    case JQ_OP_times: return product_type(a, b);
    case JQ_OP_divide: return JQ_T_DOUBLE | (a & b & JQ_T_STRING ? JQ_T_ARRAY : 0);
    case JQ_OP_negate: return JQ_T_DOUBLE | (a & JQ_T_BOXED_LITERAL);
    case JQ_OP_sum_step: return sum_type(a, b) | (is_within(a | b, JQ_T_NUMBER | JQ_T_NULL) ? 0 : JQ_T_ARRAY);
    case JQ_OP_min_step:
    case JQ_OP_max_step: return (a | b) & JQ_T_ANY;
    case JQ_OP_or_null: return (a & JQ_T_ANY) | (a & JQ_T_INTERNAL ? JQ_T_NULL : 0);
    case JQ_OP_range_bound: return a & JQ_T_NUMBER;
    case JQ_OP_if_reusable: return a | JQ_T_INTERNAL;
    case JQ_OP_recall:
    case JQ_OP_own:
    case JQ_OP_raise_if_held: return a;
    default: return instruction.info().result | (instruction.info().flags & JQ_MAY_BE_EMPTY ? JQ_T_INTERNAL : 0);
  }
}

class Inference {
 public:
  explicit Inference(Program& program)
      : program_(program),
        order_(settle(program)),
        references_(function_references(program, order_)),
        results_(program.functions.size()),
        slots_(program.variables.size()) {}

  void run() {
    for (BlockId block : order_) reset(program_.blocks[block]);
    for (BlockId block : order_) constrain(program_.blocks[block]);
    Lists<ValueId, Flow> flows(program_.values.size(), flows_);
    for (auto flow = flows_.rbegin(); flow != flows_.rend(); ++flow) pending_.push_back(flow->second);
    while (!pending_.empty()) {
      Flow flow = pending_.back();
      pending_.pop_back();
      Type given = flow.through ? result_type(program_, *flow.through) : program_.type(flow.from);
      Type& type = program_.values[flow.to].type;
      if (is_within(given, type)) continue;
      type |= given;
      for (Flow next : flows[flow.to]) pending_.push_back(next);
    }
  }

 private:
  struct Flow {
    ValueId from;
    ValueId to;
    const Instruction* through = nullptr;
  };

  // A value that no code names, to hold the type of a function's result or of a slot.
  ValueId cell(ValueId& known) { return known ? known : known = program_.add_value(JQ_T_NONE); }

  void flow(ValueId from, ValueId to, const Instruction* through = nullptr) {
    flows_.push_back({from, {from, to, through}});
  }

  bool has_known_callers(FunctionId function) const {
    return function != Program::kMain && !references_[function].is_passed;
  }

  void reset(const Block& block) {
    bool is_entry = &block == &program_.blocks[program_.functions[block.function].entry];
    if (!is_entry || has_known_callers(block.function)) {
      for (ValueId parameter : block.parameters) program_.values[parameter].type = JQ_T_NONE;
    }
    for (const Instruction& instruction : block.code) {
      bool is_direct_call = instruction.op == Op::Call && program_.is_function(instruction.operands[0]);
      bool is_read = instruction.op == Op::Load || instruction.op == Op::Take;
      if (instruction.is_primitive() || is_direct_call || is_read) program_.values[instruction.result].type = JQ_T_NONE;
    }
  }

  void pass(std::span<const ValueId> arguments, BlockId target) {
    for (size_t i = 0; i < arguments.size(); i++) flow(arguments[i], program_.blocks[target].parameters[i]);
  }

  void constrain(const Block& block) {
    for (const Instruction& instruction : block.code) {
      const std::vector<ValueId>& operands = instruction.operands;
      switch (instruction.op) {
        case Op::Apply:
        case Op::Invoke:
          flow(operands.front(), instruction.result, &instruction);
          if (operands.size() == 2) flow(operands.back(), instruction.result, &instruction);
          break;
        case Op::Take: flow(program_.constant(jq_null()), cell(slots_[instruction.variable])); [[fallthrough]];
        case Op::Load: flow(cell(slots_[instruction.variable]), instruction.result); break;
        case Op::Store:
        case Op::Fill: flow(operands[0], cell(slots_[instruction.variable])); break;
        case Op::Jump: pass(operands, block.targets[0]); break;
        case Op::Return: flow(operands[0], cell(results_[block.function])); break;
        case Op::Call:
          if (FunctionId callee = program_.values[operands[0]].function) {
            pass(instruction.arguments(), program_.functions[callee].entry);
            flow(cell(results_[callee]), instruction.result);
          }
          break;
        default: break;
      }
    }
  }

  Program& program_;
  Order order_;
  Table<FunctionId, References> references_;
  Table<FunctionId, ValueId> results_;
  Table<VariableId, ValueId> slots_;
  std::vector<std::pair<ValueId, Flow>> flows_;
  std::vector<Flow> pending_;
};

}  // namespace

void infer_types(Program& program) { Inference(program).run(); }

}  // namespace jqj::ir
