// Replacing the construction of a result by its description: see runtime/core/value/template.h.
//
// `{ts, msg}` becomes `print {"ts":_,"msg":_}, %1, %2`. Arrays, interpolated strings and the rows of @csv and @tsv are
// treated likewise.
#include "ir/analysis/graph.h"
#include "ir/passes/passes.h"
#include "runtime/core/value/object.h"
#include "runtime/core/value/template.h"

namespace jqj::ir {
namespace {

// All the values of a template are live at once, and the writer recurses over its skeleton.
constexpr size_t kMostHoles = 128;
constexpr int kDeepest = 16;

class Rewriter {
 public:
  explicit Rewriter(Program& program)
      : program_(program),
        order_(settle(program)),
        uses_(use_counts(program, order_)),
        makers_(program.values.size()) {}

  void run() {
    for (BlockId block : order_) {
      for (Instruction& instruction : program_.blocks[block].code) {
        if (instruction.is(JQ_OP_output)) rewrite_output(instruction);
        if (instruction.is(JQ_OP_format)) rewrite_format(instruction);
        if (instruction.op == Op::Apply && uses_[instruction.result] == 1) makers_[instruction.result] = &instruction;
      }
    }
  }

 private:
  // The instruction that makes `value` with `primitive`, if the value has just one use. It is dead once that has gone.
  const Instruction* maker(ValueId value, jq_primitive primitive) const {
    return makers_.has(value) && makers_[value] && makers_[value]->is(primitive) ? makers_[value] : nullptr;
  }

  // Adds to `values` those for the holes of the skeleton.
  jq_value skeleton_of(ValueId value, std::vector<ValueId>& values, int depth) const {
    bool has_room = values.size() < kMostHoles && depth < kDeepest;
    if (const Instruction* array = has_room ? maker(value, JQ_OP_make_array) : nullptr) {
      jq_value skeleton = jq_empty_array();
      for (ValueId element : array->operands)
        skeleton = jq_array_push(skeleton, skeleton_of(element, values, depth + 1));
      return skeleton;
    }
    if (const Instruction* object = has_room ? maker(value, JQ_OP_make_object) : nullptr) {
      std::vector<jq_value> members;
      for (ValueId member : std::span(object->operands).subspan(1))
        members.push_back(skeleton_of(member, values, depth + 1));
      return jq_object_from_shape(program_.values[object->operands[0]].constant, members.data());
    }
    values.push_back(value);
    return jq_hole(values.size() - 1);
  }

  void rewrite(Instruction& instruction, jq_primitive primitive, ValueId first, std::vector<ValueId> rest) {
    instruction.primitive = primitive;
    instruction.operands = std::move(rest);
    instruction.operands.insert(instruction.operands.begin(), first);
  }

  void rewrite_output(Instruction& output) {
    if (const Instruction* string = maker(output.operands[0], JQ_OP_interpolate))
      return rewrite(output, JQ_OP_print, program_.constant(jq_absent()), string->operands);
    std::vector<ValueId> values;
    jq_value skeleton = skeleton_of(output.operands[0], values, 0);
    if (!jq_is_hole(skeleton)) rewrite(output, JQ_OP_print, program_.constant(skeleton), std::move(values));
  }

  void rewrite_format(Instruction& format) {
    const Instruction* row = maker(format.operands[0], JQ_OP_make_array);
    ValueId name = format.operands[1];
    bool is_table =
        name == program_.constant(jq_string_from_c("csv")) || name == program_.constant(jq_string_from_c("tsv"));
    if (row && is_table) rewrite(format, JQ_OP_format_cells, name, row->operands);
  }

  Program& program_;
  Order order_;
  Table<ValueId, uint32_t> uses_;
  Table<ValueId, const Instruction*> makers_;
};

}  // namespace

void print_unbuilt(Program& program) { Rewriter(program).run(); }

}  // namespace jqj::ir
