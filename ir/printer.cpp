#include "ir/printer.h"

#include "ir/analysis/graph.h"
#include "runtime/core/json/writer.h"
#include "runtime/core/value/string.h"

namespace jqj::ir {
namespace {

constexpr const char* kOpNames[] = {"apply", "load",   "take",    "store", "fill",       "close",  "escape",
                                    "claim", "retain", "release", "jump",  "branch",     "switch", "invoke",
                                    "call",  "return", "done",    "fail",  "unreachable"};

std::string type_name(Type type) {
  // Wider sets come first, and take their members out of the type.
  constexpr std::pair<Type, const char*> kNames[] = {{JQ_T_NULL, "null"},
                                                     {JQ_T_BOOLEAN, "boolean"},
                                                     {JQ_T_FALSE, "false"},
                                                     {JQ_T_TRUE, "true"},
                                                     {JQ_T_NUMBER, "number"},
                                                     {JQ_T_DOUBLE, "double"},
                                                     {JQ_T_SHORT_LITERAL, "literal"},
                                                     {JQ_T_BOXED_LITERAL, "long-literal"},
                                                     {JQ_T_STRING, "string"},
                                                     {JQ_T_ARRAY, "array"},
                                                     {JQ_T_OBJECT, "object"},
                                                     {JQ_T_INTERNAL, "internal"}};
  std::string name;
  for (auto [members, word] : kNames) {
    if (!is_within(members, type)) continue;
    name += (name.empty() ? "" : "|") + std::string(word);
    type &= ~members;
  }
  return name.empty() ? "none" : name;
}

std::string json(jq_value value) {
  if (jq_is_absent(value)) return "absent";
  jq_buffer buffer = jq_scratch();
  jq_write_compact(&buffer, value);
  std::string text(buffer.bytes, buffer.length);
  jq_scratch_discard(&buffer);
  return text;
}

// Gives ids consecutive numbers.
template <class Key>
class Numbering {
 public:
  std::string operator()(const char* prefix, Key key) {
    return prefix + std::to_string(numbers_.try_emplace(key, numbers_.size()).first->second);
  }

 private:
  std::map<Key, size_t> numbers_;
};

class Printer {
 public:
  explicit Printer(Program& program) : program_(program), order_(settle(program)) {}

  std::string run() {
    Lists<FunctionId, BlockId> members = blocks_by_function(program_, order_);
    for (FunctionId function{0}; program_.functions.has(function); function.index++) {
      for (BlockId block : members[function]) blocks_("", block);
      for (BlockId block : members[function]) print(block);
    }
    return text_;
  }

 private:
  std::string operand(ValueId id) {
    const Value& value = program_.values[id];
    switch (value.kind) {
      case Value::Kind::Local: return values_("%", id);
      case Value::Kind::Constant: return json(value.constant);
      case Value::Kind::Global:
        if (jq_is(value.constant, JQ_NULL)) return cells_("cell", id);
        if (jq_is(value.constant, JQ_ARRAY)) return "site" + json(value.constant);
        return "$" + std::string(jq_string_text(&value.constant).bytes, jq_string_length(value.constant));
      case Value::Kind::Function: return "@" + program_.name_of(value.function);
      case Value::Kind::Undefined: return "undefined";
    }
    __builtin_unreachable();
  }

  std::string definition(ValueId value) {
    return operand(value) + (is_within(JQ_T_ANY, program_.type(value)) ? "" : ": " + type_name(program_.type(value)));
  }

  template <class Item>
  std::string list(std::span<const Item> items, std::string (Printer::*show)(Item)) {
    std::string text;
    for (const Item& item : items) text += (text.empty() ? "" : ", ") + (this->*show)(item);
    return text;
  }

  std::string label(BlockId block) { return blocks_("b", block); }
  std::string operands(std::span<const ValueId> values) { return list(values, &Printer::operand); }

  void print(BlockId id) {
    const Block& block = program_.blocks[id];
    const Function& function = program_.functions[block.function];
    std::string parameters = list<ValueId>(block.parameters, &Printer::definition);
    if (function.entry == id) {
      text_ +=
          (text_.empty() ? "function @" : "\nfunction @") + program_.name_of(block.function) + "(" + parameters + ")";
      text_ += function.parent ? " in @" + program_.name_of(function.parent) + "\n" : "\n";
    } else {
      text_ += label(id) + (parameters.empty() ? "" : "(" + parameters + ")") + ":\n";
    }
    for (const Instruction& instruction : block.code) {
      text_ += instruction.result ? "  " + definition(instruction.result) + " = " : "  ";
      text_ += operation(instruction, block) + "\n";
    }
  }

  std::string operation(const Instruction& instruction, const Block& block) {
    std::span<const ValueId> all = instruction.operands;
    std::string name = kOpNames[static_cast<size_t>(instruction.op)];
    if (instruction.op == Op::Jump)
      return name + " " + label(block.targets[0]) + (all.empty() ? "" : "(" + operands(all) + ")");

    std::string text = instruction.is_primitive() ? instruction.info().name : name;
    if (instruction.variable) text += variables_(" v", instruction.variable) + (all.empty() ? "" : ",");
    if (instruction.op == Op::Escape) text += " @" + program_.name_of(instruction.function) + ",";
    if (instruction.op == Op::Escape || instruction.op == Op::Claim) text += exits_(" exit", instruction.number);
    if (instruction.op == Op::Call) {
      text += " " + operand(all[0]) + "(" + operands(instruction.arguments()) + ")";
      all = all.subspan(1 + instruction.number);
      if (!all.empty()) text += " keeping";
    }
    if (!all.empty()) text += " " + operands(all);
    if (instruction.op > Op::Jump && !block.targets.empty())
      text += " -> " + list<BlockId>(block.targets, &Printer::label);
    return text;
  }

  const Program& program_;
  Order order_;
  Numbering<ValueId> values_;
  Numbering<ValueId> cells_;
  Numbering<BlockId> blocks_;
  Numbering<VariableId> variables_;
  Numbering<uint32_t> exits_;
  std::string text_;
};

}  // namespace

std::string print(Program& program) { return Printer(program).run(); }

}  // namespace jqj::ir
