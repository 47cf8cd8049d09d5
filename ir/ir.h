// The continuation-passing IR: blocks with parameters, in functions that nest.
//
// Until close_functions has run, a function may use the values and variables of those it is nested in, and jump to
// their blocks. That is what lets contify dissolve a function into its caller without renaming anything.
#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "ir/ids.h"
#include "runtime/core/program/context.h"
#include "runtime/primitives.h"

namespace jqj::ir {

// A set of jq_type bits.
using Type = uint16_t;
constexpr Type kUnknownType = JQ_T_ANY | JQ_T_INTERNAL;
constexpr bool is_within(Type type, Type bound) { return (type & ~bound) == 0; }
Type type_of(jq_value value);

enum class Op : uint8_t {
  Apply,   // result = primitive(operands), for a primitive that cannot raise
  Load,    // result = variable
  Take,    // result = variable, which becomes null
  Store,   // variable = operand
  Fill,    // The same for a slot of the frame that holds nothing yet.
  Close,   // result = the function that the operand names, with the frame that it is nested in
  Escape,  // Aims the Fail that follows at the exit `number` of `function`.
  Claim,   // result = whether the failure in progress is aimed at this function's exit `number`
  Retain,  // Placed by the ownership pass, as is Release.
  Release,

  // Terminators, with their targets.
  Jump,    // (next), whose parameters take the operands. Only a Jump may lead to a block with parameters.
  Branch,  // (truthy, falsy)
  Switch,  // The target that the operand numbers.
  Invoke,  // (value, failed): an Apply that can raise
  Call,    // (value, done, failed). The operands are the callee, `number` arguments, and values kept alive for it.
  Return,  // With one output.
  Done,    // With none, or after a generator has passed them all to its yield closure.
  Fail,    // The error, if there is one, is in the thread's context.
  Unreachable,
};

// The result of a terminator exists only on the way to its first target.
struct Instruction {
  Op op = Op::Unreachable;
  std::vector<ValueId> operands;
  ValueId result;
  jq_primitive primitive = JQ_PRIMITIVE_COUNT;
  VariableId variable;
  FunctionId function;
  uint32_t number = 0;
  jq_span span = {};  // What to blame for an error.

  bool is_primitive() const { return op == Op::Apply || op == Op::Invoke; }
  bool is(jq_primitive wanted) const { return is_primitive() && primitive == wanted; }
  const jq_primitive_info& info() const { return jq_primitives[primitive]; }
  std::span<const ValueId> arguments() const { return std::span(operands).subspan(1, number); }
};

enum CallTarget : uint8_t { kOnValue, kOnDone, kOnFailure };

struct Block {
  FunctionId function;
  std::vector<ValueId> parameters;
  std::vector<Instruction> code;  // Ends with the terminator.
  std::vector<BlockId> targets;

  Instruction& terminator() { return code.back(); }
  const Instruction& terminator() const { return code.back(); }
  bool is_only(Op op) const { return code.size() == 1 && code[0].op == op; }

  // Replaces the terminator.
  void end_with(Op op, std::vector<ValueId> operands = {}, std::vector<BlockId> new_targets = {});
  void add_before_terminator(Instruction instruction) { code.insert(code.end() - 1, std::move(instruction)); }
};

struct Value {
  enum class Kind : uint8_t {
    Local,     // A parameter or a result.
    Constant,  // Frozen.
    Global,    // Fixed at start-up, as `$ENV` is. `constant` is its name, or null for a cell.
    Function,
    Undefined,
  };
  Kind kind = Kind::Local;
  bool borrowed = false;  // Whether an enclosing function keeps it alive.
  Type type = kUnknownType;
  ValueId replacement;
  FunctionId function;
  jq_value constant = {};
};

// Mutable state, such as the accumulator of `reduce`. It is undefined until a Store.
struct Variable {
  FunctionId function;
  // After close_functions, only the variables that nested functions reach are left, each in a slot of the frame.
  bool in_frame = false;
  bool borrowed = false;  // Whether the slot only shows nested functions a value that a Call keeps alive.
  uint32_t slot = 0;
};

struct Function {
  std::string name;
  FunctionId parent;
  BlockId entry;             // Its parameters are the function's. Nothing jumps to it.
  ValueId reference;         // The value that names it.
  bool is_consumer = false;  // Whether it is a continuation that a generator yields to.
  bool pinned = false;       // Whether it must stay a function.
  uint32_t slot_count = 0;
};

// Whatever cannot be reached from kMain is garbage, and may be in any state.
class Program {
 public:
  static constexpr FunctionId kMain{0};

  Table<ValueId, Value> values;
  Table<BlockId, Block> blocks;
  Table<FunctionId, Function> functions;
  Table<VariableId, Variable> variables;

  ValueId add_value(Type type = kUnknownType) { return values.add({.type = type}); }
  ValueId add_parameter(BlockId block, Type type = kUnknownType);
  // A block that is only `unreachable`.
  BlockId add_block(FunctionId function);
  BlockId add_jump(FunctionId function, BlockId target, std::vector<ValueId> arguments = {});
  FunctionId add_function(std::string name, FunctionId parent);

  // Consumes `value`.
  ValueId constant(jq_value value);
  ValueId global(const std::string& name);
  // A new place for one site of the program to keep something in, for all threads: see
  // runtime/library/reuse/invariants.h.
  ValueId add_cell() { return values.add({.kind = Value::Kind::Global, .type = JQ_T_DOUBLE, .constant = jq_null()}); }
  // Stands for a value that is never looked at. It is a null that adds nothing to the type of what receives it.
  ValueId undefined();
  Instruction apply(jq_primitive primitive, std::vector<ValueId> operands);

  bool is_local(ValueId value) const { return values[value].kind == Value::Kind::Local; }
  bool is_constant(ValueId value) const { return values[value].kind == Value::Kind::Constant; }
  bool is_function(ValueId value) const { return values[value].kind == Value::Kind::Function; }
  bool is_closure(ValueId value) const { return values[value].type == JQ_T_INTERNAL && !is_constant(value); }
  Type type(ValueId value) const { return values[value].type; }

  // Replacement is lazy: operands change when they are next resolved.
  void replace(ValueId value, ValueId with) { values[value].replacement = with; }
  ValueId resolve(ValueId value);
  void resolve_operands(Instruction& instruction);

  // Whether `instruction` takes over the reference that its operand at `position` holds.
  bool consumes(const Instruction& instruction, size_t position) const;

  // How many frames lie between `function` and `ancestor`, which may be the same.
  uint32_t hops(FunctionId function, FunctionId ancestor) const {
    uint32_t count = 0;
    for (; function != ancestor; function = functions[function].parent) count++;
    return count;
  }

  // A name that no other function has.
  std::string name_of(FunctionId function) const {
    const std::string& name = functions[function].name;
    return function == kMain ? "filter" : (name.empty() ? "closure" : name) + "." + std::to_string(function.index);
  }

 private:
  std::map<std::pair<uint64_t, uint64_t>, ValueId> constants_;
  std::map<std::string, ValueId> globals_;
  ValueId undefined_;
};

}  // namespace jqj::ir
