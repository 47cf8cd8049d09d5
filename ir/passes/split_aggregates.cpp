// Scalar replacement. A small array or object whose keys never change becomes one value for each of its parts.
#include <algorithm>
#include <optional>
#include <unordered_map>

#include "ir/analysis/webs.h"
#include "ir/passes/passes.h"
#include "runtime/core/value/number.h"
#include "runtime/core/value/object.h"

namespace jqj::ir {
namespace {

constexpr uint32_t kMostParts = 8;
// Each escape builds the aggregate anew.
constexpr size_t kMostEscapes = 2;

using Parts = std::vector<ValueId>;

struct Shape {
  uint32_t size = 0;
  ValueId keys;  // A constant object with the keys, or nothing for an array.
};

class Splitter {
 public:
  explicit Splitter(Program& program)
      : program_(program),
        order_(settle(program)),
        makers_(program.values.size()),
        other_uses_(program.values.size()) {}

  bool run() {
    for (BlockId block : order_) {
      for (const Instruction& instruction : program_.blocks[block].code) survey(instruction);
    }
    auto is_update = [](const Instruction& step) { return step.is(JQ_OP_own) || step.is(JQ_OP_put); };
    for (const Web& web : find_webs(program_, order_, is_update)) {
      if (std::optional<Shape> shape = common_shape(web); shape && pays(web, *shape)) split(web, *shape);
    }
    bool changed = false;
    for (BlockId block : order_) changed |= rewrite(program_.blocks[block]);
    for (BlockId block : order_) {
      Parts& parameters = program_.blocks[block].parameters;
      parameters = spread(parameters, parameters);
    }
    return changed;
  }

 private:
  struct Split {
    Shape shape;
    Parts parts;
  };

  jq_value constant(ValueId value) const { return program_.values[value].constant; }

  static bool is_read(const Instruction& instruction) {
    return instruction.is(JQ_OP_index) || instruction.is(JQ_OP_take);
  }

  void survey(const Instruction& instruction) {
    follows_paths_ |= instruction.is(JQ_OP_on_trail);
    if (instruction.is(JQ_OP_make_array))
      makers_[instruction.result] = {{uint32_t(instruction.operands.size())}, instruction.operands};
    if (instruction.is(JQ_OP_make_object)) {
      makers_[instruction.result] = {{uint32_t(instruction.operands.size() - 1), instruction.operands[0]},
                                     {instruction.operands.begin() + 1, instruction.operands.end()}};
    }
    for (size_t i = is_read(instruction) ? 1 : 0; i < instruction.operands.size(); i++)
      other_uses_[instruction.operands[i]]++;
  }

  // The position that `key` names, if it is a constant that names one.
  std::optional<uint32_t> position(Shape shape, ValueId key) const {
    if (!program_.is_constant(key)) return {};
    for (uint32_t i = 0; i < shape.size && shape.size <= kMostParts; i++) {
      bool found = shape.keys ? jq_string_equals(jq_object_key_at(constant(shape.keys), i), constant(key))
                              : jq_is(constant(key), JQ_NUMBER) && jq_number_value(constant(key)) == i;
      if (found) return i;
    }
    return {};
  }

  // Size 0 if `origin` is not an aggregate that the web has to itself.
  Shape shape_of(ValueId origin) const {
    if (program_.is_local(origin)) return other_uses_[origin] == 1 ? makers_[origin].shape : Shape{};
    if (!program_.is_constant(origin) || !jq_is_container(constant(origin))) return {};
    return {jq_size(constant(origin)), jq_is(constant(origin), JQ_OBJECT) ? origin : ValueId{}};
  }

  bool same(Shape a, Shape b) const {
    if (a.size != b.size || !a.keys != !b.keys) return false;
    for (uint32_t i = 0; a.keys && i < a.size; i++) {
      if (!jq_string_equals(jq_object_key_at(constant(a.keys), i), jq_object_key_at(constant(b.keys), i))) return false;
    }
    return true;
  }

  std::optional<Shape> common_shape(const Web& web) const {
    std::optional<Shape> common;
    for (Use origin : web.origins) {
      if (origin.value(program_) == program_.undefined()) continue;
      Shape shape = shape_of(origin.value(program_));
      if (shape.size == 0 || shape.size > kMostParts || (common && !same(*common, shape))) return {};
      common = shape;
    }
    return common;
  }

  bool pays(const Web& web, Shape shape) const {
    size_t reads = 0;
    for (Use step : web.steps) {
      if (step.user(program_).is(JQ_OP_put) && !position(shape, step.user(program_).operands[1])) return false;
    }
    for (Use use : web.uses) {
      const Instruction& user = use.user(program_);
      bool reads_part = use.operand == 0 && is_read(user) && position(shape, user.operands[1]);
      // The parts of one that is split must be whole.
      bool is_part = user.is(JQ_OP_make_array) || user.is(JQ_OP_make_object) || user.is(JQ_OP_put);
      // A path expression can tell a rebuilt aggregate from the original, wherever that escapes to.
      bool may_show = follows_paths_ && !reads_part && !user.is(JQ_OP_output);
      if (is_part || may_show) return false;
      reads += reads_part;
    }
    return reads > 0 && web.uses.size() - reads <= kMostEscapes;
  }

  Parts parts_of(ValueId value, Shape shape) {
    if (auto found = split_.find(value.index); found != split_.end()) return found->second.parts;
    if (program_.is_local(value)) return makers_[value].parts;
    Parts parts(shape.size, program_.undefined());
    for (uint32_t i = 0; i < shape.size && program_.is_constant(value); i++)
      parts[i] = program_.constant(jq_value_at(constant(value), i));
    return parts;
  }

  void split(const Web& web, Shape shape) {
    for (ValueId parameter : web.parameters) {
      Parts parts(shape.size);
      for (ValueId& part : parts) part = program_.add_value();
      split_[parameter.index] = {shape, std::move(parts)};
    }
    for (Use use : web.steps) {
      const Instruction& step = use.user(program_);
      Parts parts = parts_of(step.operands[0], shape);
      if (step.is(JQ_OP_put)) parts[position(shape, step.operands[1]).value_or(0)] = step.operands[2];
      split_[step.result.index] = {shape, std::move(parts)};
    }
  }

  const Split* find_split(ValueId value) const {
    auto found = split_.find(value.index);
    return found == split_.end() ? nullptr : &found->second;
  }

  // The part that `instruction` reads, if that is known.
  ValueId part_read(const Instruction& instruction) const {
    if (!is_read(instruction)) return {};
    ValueId whole = instruction.operands[0];
    const Split* source = find_split(whole);
    if (!source && instruction.is(JQ_OP_index) && makers_.has(whole)) source = &makers_[whole];
    std::optional<uint32_t> found = source ? position(source->shape, instruction.operands[1]) : std::nullopt;
    return found ? source->parts[*found] : ValueId{};
  }

  // A value that stands for `value` as a whole, made at the end of `code` if it has been split.
  ValueId rebuild(ValueId value, std::vector<Instruction>& code) {
    const Split* source = find_split(value);
    if (!source) return value;
    Parts operands;
    if (source->shape.keys) operands.push_back(source->shape.keys);
    operands.insert(operands.end(), source->parts.begin(), source->parts.end());
    return code.emplace_back(program_.apply(source->shape.keys ? JQ_OP_make_object : JQ_OP_make_array, operands))
        .result;
  }

  // The arguments for `parameters`, with those that have been split spread out.
  Parts spread(const Parts& parameters, const Parts& arguments) {
    Parts spread;
    for (size_t i = 0; i < parameters.size(); i++) {
      const Split* source = find_split(parameters[i]);
      Parts parts = source ? parts_of(arguments[i], source->shape) : Parts{arguments[i]};
      spread.insert(spread.end(), parts.begin(), parts.end());
    }
    return spread;
  }

  bool rewrite(Block& block) {
    bool changed = false;
    std::vector<Instruction> code;
    for (Instruction& instruction : block.code) {
      ValueId part = part_read(instruction);
      if (part) program_.replace(instruction.result, part);
      if (part || (instruction.is_primitive() && find_split(instruction.result))) {
        changed = true;
        if (instruction.op == Op::Apply) continue;
        instruction = {Op::Jump};
        block.targets.pop_back();
      } else if (instruction.op == Op::Jump) {
        instruction.operands = spread(program_.blocks[block.targets[0]].parameters, instruction.operands);
      } else {
        for (ValueId& operand : instruction.operands) operand = rebuild(operand, code);
      }
      code.push_back(std::move(instruction));
    }
    block.code = std::move(code);
    return changed;
  }

  Program& program_;
  Order order_;
  Table<ValueId, Split> makers_;
  Table<ValueId, uint32_t> other_uses_;
  std::unordered_map<uint32_t, Split> split_;
  bool follows_paths_ = false;
};

}  // namespace

bool split_aggregates(Program& program) { return Splitter(program).run(); }

}  // namespace jqj::ir
